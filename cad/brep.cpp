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
    file.exceptions(std::ios::failbit); // the readers would go on for ever past the end
    document result;
    try {
        if (word == "Open")
            BinTools::Read(result.shape, file);
        else
            BRepTools::Read(result.shape, file, BRep_Builder());
    } catch (const std::ios::failure &) {
        throw refusal("this BREP file is damaged or cut short");
    }
    return result;
}

} // namespace cad
