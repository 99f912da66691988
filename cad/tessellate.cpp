// From exact faces to triangles.
#include "cad/cad.hpp"
#include "isodyn/part.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepGProp.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS.hxx>

#include <algorithm>
#include <cmath>

namespace cad
{
namespace
{

// On real parts, chords within 2e-4 of the diagonal and turns of 0.3 radians lose up to about 1e-3 of the volume.
constexpr double usual_faceting = 1e-3, usual_deflection = 2e-4, usual_angle = 0.3;
// The two sides of a curved wall have different chords, so these must also stay within a share of its thickness.
constexpr double wall_deflection = 0.03, least_deflection = 1e-5;
constexpr int most_attempts = 3;
// Triangles that miss the volume by this share are not those of the part.
constexpr double wrong_volume = 0.02;
// A face with less than this share of the area may go without triangles: the check for holes has the last word.
constexpr double negligible_area = 1e-7;

const char *kind_of(const TopoDS_Face &face)
{
    switch (BRepAdaptor_Surface(face, false).GetType()) {
    case GeomAbs_Plane: return "plane";
    case GeomAbs_Cylinder: return "cylinder";
    case GeomAbs_Cone: return "cone";
    case GeomAbs_Sphere: return "sphere";
    case GeomAbs_Torus: return "torus";
    case GeomAbs_SurfaceOfRevolution: return "revolved";
    case GeomAbs_SurfaceOfExtrusion: return "extruded";
    default: return "spline";
    }
}

double area_of(const TopoDS_Shape &shape)
{
    GProp_GProps properties;
    BRepGProp::SurfaceProperties(shape, properties);
    return std::abs(properties.Mass());
}

// With no tolerance the quadrature is many times quicker, and good to about 5e-4.
double volume_of(const TopoDS_Shape &shape, double tolerance)
{
    GProp_GProps properties;
    if (tolerance > 0)
        BRepGProp::VolumeProperties(shape, properties, tolerance);
    else
        BRepGProp::VolumeProperties(shape, properties);
    return properties.Mass();
}

double volume_of(const surface &mesh)
{
    const auto corner = [&](size_t at) { return gp_XYZ(mesh.corners[at], mesh.corners[at + 1], mesh.corners[at + 2]); };
    double volume = 0;
    for (size_t at = 0; at < mesh.corners.size(); at += 9)
        volume += (corner(at) - corner(0)).DotCross(corner(at + 3) - corner(0), corner(at + 6) - corner(0)) / 6;
    return volume;
}

// Returns false if the face has no triangles.
bool add_face(const TopoDS_Face &face, surface &mesh)
{
    TopLoc_Location place;
    const Handle(Poly_Triangulation) triangles = BRep_Tool::Triangulation(face, place);
    if (!triangles || !triangles->NbTriangles()) return false;
    if (mesh.face_of.size() + triangles->NbTriangles() > ISO_MAX_TRIANGLES)
        throw refusal("the part needs more than " + std::to_string(ISO_MAX_TRIANGLES) +
                      " triangles, which is the limit; leave out small features such as threads and lettering");
    const bool reversed = (face.Orientation() == TopAbs_REVERSED) != place.Transformation().IsNegative();
    for (int t = 1; t <= triangles->NbTriangles(); t++) {
        for (const int k : {1, reversed ? 3 : 2, reversed ? 2 : 3}) {
            const gp_Pnt x = triangles->Node(triangles->Triangle(t).Value(k)).Transformed(place);
            mesh.corners.insert(mesh.corners.end(), {x.X(), x.Y(), x.Z()});
        }
        mesh.face_of.push_back(static_cast<int>(mesh.face_kinds.size()));
    }
    mesh.face_kinds.emplace_back(kind_of(face));
    return true;
}

// Adds the area of the faces that get no triangles to `missed`.
surface triangulate(const TopoDS_Shape &shape, double deflection, double angle, double &missed)
{
    surface mesh;
    BRepTools::Clean(shape); // of an earlier attempt's triangles, or the file's own
    const BRepMesh_IncrementalMesh mesher(shape, deflection, false, angle);
    for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
        const TopAbs_Orientation side = face.Current().Orientation();
        if (side == TopAbs_INTERNAL || side == TopAbs_EXTERNAL) continue; // it bounds nothing
        if (!add_face(TopoDS::Face(face.Current()), mesh)) missed += area_of(face.Current());
    }
    return mesh;
}

} // namespace

// The loss of volume goes as the deflection, and as the square of the angle.
surface tessellate(const TopoDS_Shape &shape, bool closed, double faceting)
{
    const double size = diagonal(shape), area = area_of(shape);
    double volume = closed ? volume_of(shape, 0) : 0, fineness = faceting / usual_faceting, missed = 0;
    const double thin = closed ? wall_deflection * 2 * std::abs(volume) / area : size;
    const double deflection = std::clamp(thin, least_deflection * size, usual_deflection * size);
    surface mesh;
    for (int attempt = 0; attempt < most_attempts; attempt++) {
        missed = 0;
        mesh = triangulate(shape, fineness * deflection, std::sqrt(fineness) * usual_angle, missed);
        const auto loss = [&] { return volume != 0 ? std::abs(volume_of(mesh) / volume - 1) : 0; };
        if (!attempt && loss() > faceting) volume = volume_of(shape, faceting / 10);
        mesh.faceting = loss();
        if (mesh.faceting <= faceting && missed <= negligible_area * area) break;
        fineness *= std::clamp(0.8 * faceting / std::max(mesh.faceting, faceting), 0.25, 0.5);
    }
    if (missed > negligible_area * area)
        throw refusal("the part is damaged: one of its faces cannot be divided into triangles");
    if (mesh.faceting > wrong_volume)
        throw refusal("the part is damaged: its faces do not fit their edges, and so enclose no definite volume");
    mesh.gap = BRep_Tool::MaxTolerance(shape, TopAbs_VERTEX) / size;
    return mesh;
}

} // namespace cad
