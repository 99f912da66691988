// The stages of isodyn-cad, which is the only program that uses Open CASCADE.
#ifndef CAD_HPP
#define CAD_HPP

#include <TopoDS_Shape.hxx>

#include <array>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace cad
{

// A fault of the file, in words for the user.
struct refusal : std::runtime_error {
    using std::runtime_error::runtime_error;
};

// Open CASCADE's tolerances are absolute and suit millimetres, so a shape stays in those until it is triangles.
struct document {
    TopoDS_Shape shape;
    double millimetres = 0; // in the unit that the file declares; 0 if it declares none
};

// A text file without the blanks that an editor may leave at the ends of its lines, at which the readers stumble.
std::stringstream trimmed_lines(const char *path);

document read_step(const char *path);
document read_iges(const char *path);
document read_brep(const char *path);

struct bodies {
    std::vector<TopoDS_Shape> solids; // a file of loose faces gives them, sewn, as one entry
    bool closed = true;               // false if sewing left free edges
    size_t loose_faces = 0;
};

bodies find_bodies(const TopoDS_Shape &shape);
std::array<double, 3> extent(const TopoDS_Shape &shape);
double diagonal(const TopoDS_Shape &shape);

struct surface {
    std::vector<double> corners; // nine for each triangle
    std::vector<int> face_of;
    std::vector<std::string> face_kinds;
    double faceting = 0, gap = 0; // as in cad_reply
};

// Tries for triangles that keep a closed shape's volume to within the share `faceting`.
surface tessellate(const TopoDS_Shape &shape, bool closed, double faceting);

} // namespace cad

#endif
