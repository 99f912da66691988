#include "cad/cad.hpp"

#include <Interface_Check.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <STEPControl_Reader.hxx>
#include <StepData_StepModel.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <StepRepr_Representation.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <StepShape_ShellBasedSurfaceModel.hxx>

namespace cad
{
namespace
{

Handle(StepRepr_GlobalUnitAssignedContext) units_of(const Handle(StepRepr_RepresentationContext) & context)
{
    using with_tolerance = StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx;
    using without_tolerance = StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext;
    if (const auto both = Handle(with_tolerance)::DownCast(context)) return both->GlobalUnitAssignedContext();
    if (const auto both = Handle(without_tolerance)::DownCast(context)) return both->GlobalUnitAssignedContext();
    return Handle(StepRepr_GlobalUnitAssignedContext)::DownCast(context);
}

// 2 for a representation with a solid, 1 for one with shells, and 0 for annotations and placements.
int substance(const StepRepr_Representation &representation)
{
    int most = 0;
    for (int i = 1; i <= representation.NbItems(); i++) {
        const auto item = representation.ItemsValue(i);
        if (item && item->IsKind(STANDARD_TYPE(StepShape_ManifoldSolidBrep))) return 2;
        if (item && item->IsKind(STANDARD_TYPE(StepShape_ShellBasedSurfaceModel))) most = 1;
    }
    return most;
}

// Each representation has units of its own. The file's are those of the first that holds the part.
double declared_millimetres(const StepData_StepModel &model)
{
    double millimetres = 0;
    int best = -1;
    for (int i = 1; i <= model.NbEntities(); i++) {
        const auto representation = Handle(StepRepr_Representation)::DownCast(model.Value(i));
        if (!representation || substance(*representation) <= best) continue;
        best = substance(*representation);
        STEPConstruct_UnitContext factors;
        const auto units = units_of(representation->ContextOfItems());
        if (units) factors.ComputeFactors(units);
        millimetres = units && factors.LengthDone() ? factors.LengthFactor() : 0;
    }
    return millimetres;
}

} // namespace

// A file that lacks one entity can still give a watertight solid, and a wrong one. The reference to that entity
// shows in the global check. The checks of single entities are no guide: sound files fail them too.
document read_step(const char *path)
{
    STEPControl_Reader reader;
    std::stringstream text = trimmed_lines(path);
    if (reader.ReadStream(path, text) != IFSelect_RetDone || !reader.StepModel())
        throw refusal("this STEP file is damaged or cut short: its text cannot be parsed");
    const Handle(Interface_Check) check = reader.StepModel()->GlobalCheck();
    if (check->NbFails()) throw refusal(std::string("this STEP file is damaged: ") + check->CFail(1));
    reader.TransferRoots();
    return {reader.OneShape(), declared_millimetres(*reader.StepModel())};
}

} // namespace cad
