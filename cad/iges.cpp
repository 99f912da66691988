#include "cad/cad.hpp"

#include <IGESControl_Reader.hxx>
#include <IGESData_IGESModel.hxx>

#include <cstdlib>
#include <fstream>
#include <map>

namespace cad
{
namespace
{

// A line has 80 columns, of which the 73rd names its section. The last line, T, counts the lines of the others in
// fields of eight columns, such as "D    124".
constexpr size_t columns = 80, section_column = 72, field = 8;

// Open CASCADE reads what there is of a file that is cut short, and reports success.
void check_whole(const char *path)
{
    std::ifstream file(path);
    std::map<char, long> lines;
    std::string line, counts;
    while (counts.empty() && std::getline(file, line))
        for (size_t at = 0; at + section_column < line.size(); at += columns) { // some files have no line ends
            lines[line[at + section_column]]++;
            if (line[at + section_column] == 'T') counts = line.substr(at, 4 * field);
        }
    if (counts.empty()) throw refusal("this IGES file is cut short: it lacks its last line, which is marked T");
    for (const size_t at : {2 * field, 3 * field}) { // the directory and the parameters
        const long announced = std::strtol(counts.substr(at + 1, field - 1).c_str(), nullptr, 10);
        if (lines[counts[at]] < announced)
            throw refusal("this IGES file is damaged: its section " + counts.substr(at, 1) + " has " +
                          std::to_string(lines[counts[at]]) + " lines of " + std::to_string(announced));
    }
}

} // namespace

document read_iges(const char *path)
{
    check_whole(path);
    IGESControl_Reader reader;
    reader.SetReadVisible(true); // hidden entities are construction geometry
    if (reader.ReadFile(path) != IFSelect_RetDone || !reader.IGESModel())
        throw refusal("this IGES file is damaged: its text cannot be parsed");
    reader.TransferRoots();
    return {reader.OneShape(), reader.IGESModel()->GlobalSection().UnitValue()};
}

} // namespace cad
