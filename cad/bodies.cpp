// The solids in a shape, which may also hold stray faces and curves, or nothing but loose faces.
#include "cad/cad.hpp"

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <Bnd_Box.hxx>
#include <TopExp_Explorer.hxx>

#include <cmath>

namespace cad
{
namespace
{

// Shares of the diagonal. The tightest that leaves no free edge is used, since a looser one could close a slit.
constexpr double sewing_tolerances[] = {1e-6, 1e-5, 1e-4};

std::array<double, 3> sides(const Bnd_Box &box)
{
    if (box.IsVoid() || box.IsOpen()) throw refusal("the file has a face without bounds, so it is no closed solid");
    const gp_XYZ size = box.CornerMax().XYZ() - box.CornerMin().XYZ();
    return {size.X(), size.Y(), size.Z()};
}

bodies sew(const TopoDS_Shape &shape)
{
    const double size = diagonal(shape);
    bodies sewn;
    for (const double tolerance : sewing_tolerances) {
        BRepBuilderAPI_Sewing sewing(tolerance * size);
        for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
            sewing.Add(face.Current());
        sewing.Perform();
        sewn = {{sewing.SewedShape()}, !sewing.NbFreeEdges()};
        if (sewn.closed) break;
    }
    return sewn;
}

} // namespace

std::array<double, 3> extent(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    BRepBndLib::AddOptimal(shape, box, false);
    return sides(box);
}

// A quick bound, from the control points.
double diagonal(const TopoDS_Shape &shape)
{
    Bnd_Box box;
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next())
        BRepBndLib::Add(face.Current(), box, false);
    const auto size = sides(box);
    return std::hypot(size[0], size[1], size[2]);
}

bodies find_bodies(const TopoDS_Shape &shape)
{
    bodies found;
    if (shape.IsNull() || !TopExp_Explorer(shape, TopAbs_FACE).More())
        throw refusal("the file holds no solid and no faces; export the part as a solid with exact surfaces");
    for (TopExp_Explorer solid(shape, TopAbs_SOLID); solid.More(); solid.Next())
        found.solids.push_back(solid.Current());
    if (found.solids.empty()) return sew(shape);
    for (TopExp_Explorer face(shape, TopAbs_FACE, TopAbs_SOLID); face.More(); face.Next())
        found.loose_faces++;
    return found;
}

} // namespace cad
