#include "cad/cad.hpp"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BinTools.hxx>

#include <fstream>

namespace cad
{

// The text form starts "CASCADE Topology", perhaps after a line from the DRAW shell, and the binary one "Open CASCADE".
document read_brep(const char *path)
{
    std::ifstream file(path, std::ios::binary);
    std::string word;
    file >> word;
    if (word == "DBRep_DrawableShape") file >> word;
    file.seekg(0);
    const bool binary = word == "Open";
    std::stringstream text = binary ? std::stringstream() : trimmed_lines(path);
    std::istream &source = binary ? static_cast<std::istream &>(file) : text;
    source.exceptions(std::ios::failbit); // the readers would go on for ever past the end
    document result;
    try {
        if (binary)
            BinTools::Read(result.shape, source);
        else
            BRepTools::Read(result.shape, source, BRep_Builder());
    } catch (const std::ios::failure &) {
        throw refusal("this BREP file is damaged or cut short");
    }
    return result;
}

} // namespace cad
