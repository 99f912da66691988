#include "cad/cad.hpp"

#include <fstream>

namespace cad
{

std::stringstream trimmed_lines(const char *path)
{
    std::ifstream file(path, std::ios::binary);
    std::stringstream text;
    for (std::string line; std::getline(file, line);)
        text << line.erase(line.find_last_not_of(" \t\r") + 1) << '\n';
    return text;
}

} // namespace cad
