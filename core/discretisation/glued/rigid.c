/* A rotation is linear in the coordinates. A basis that cannot hold the coordinates therefore strains a body that only
 * turns, and a free body swings back as if on a spring. */
#include "core/base/sets.h"
#include "core/discretisation/glued/assembly/material.h"
#include "core/discretisation/glued/glued.h"
#include "core/discretisation/glued/space/face.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOTIONS = 6 };    /* three translations, then three rotations */
enum { MOST_TRIED = 8 }; /* bodies, each at the cost of a solve with the mass */

/* A motion is free if the supports resist it by less than this share of the most that they resist any. */
static const double UNRESISTED = 1e-12;
/* The round-off of an eigenvalue, as a share of the mean K_ii / M_ii. */
static const double ROUND_OFF = 1e-14;
/* Sides that a file joins across a larger share of the model's size are a periodic pair. */
static const double PERIODIC = 1e-2;

/* The sum of c c' over the constraints c . motion = 0 on one body. Rotations are about its centre, per its size. */
typedef struct {
    iso_bounds box;
    bool inexact; /* its basis may lack the coordinates */
    double constraints[MOTIONS][MOTIONS];
} body;

static bool may_lack_coordinates(const iso_space *space, size_t p)
{
    const iso_patch *map = &space->geometry->patches[p];
    bool lacks = map->rational;
    for (int a = 0; a < map->dim; a++)
        lacks = lacks || map->basis[a].degree > space->patches[p].basis[a].degree;
    return lacks && !space->rational;
}

/* Adds `sign` times one component at x of each motion. */
static void add_motions(const body *b, const double *x, int component, double sign, double *row)
{
    const int next = (component + 1) % 3, last = (component + 2) % 3;
    const double scale = sign / iso_bounds_diagonal(&b->box);
    row[component] += sign;
    row[3 + next] += scale * (x[last] - (b->box.low[last] + b->box.high[last]) / 2);
    row[3 + last] -= scale * (x[next] - (b->box.low[next] + b->box.high[next]) / 2);
}

/* The component is zero at x, or the same as at `partner`. */
static void constrain(body *b, const double *x, const double *partner, int component)
{
    double row[MOTIONS] = {0};
    add_motions(b, x, component, 1, row);
    if (partner) add_motions(b, partner, component, -1, row);
    for (int i = 0; i < MOTIONS; i++)
        iso_add(MOTIONS, row[i], row, b->constraints[i]);
}

static iso_status constrain_side(const iso_glued *m, iso_side side, const iso_side *partner, body *b, iso_error *err)
{
    const int *fixed_by = m->patches[side.patch].dirichlet[side.side];
    if (!partner && iso_max(fixed_by[0], iso_max(fixed_by[1], fixed_by[2])) == ISO_NO_CONDITION) return ISO_OK;
    iso_face face = {0}, other = {0};
    iso_status status = iso_face_init(&face, m->space->geometry, side, err);
    if (status == ISO_OK && partner) status = iso_face_init(&other, m->space->geometry, *partner, err);
    if (status != ISO_OK) goto done;
    for (int c = 0; c < m->base.components; c++) {
        if (partner) constrain(b, face.centre, other.centre, c);
        for (size_t i = 0; !partner && fixed_by[c] != ISO_NO_CONDITION && i < iso_patch_point_count(&face.map); i++) {
            double x[3];
            iso_vec_project(face.map.points[i], x);
            constrain(b, x, NULL, c);
        }
    }
done:
    iso_face_release(&face);
    iso_face_release(&other);
    return status;
}

/* `bodies` has an entry for each patch, of which those of the sets' roots are filled. */
static iso_status describe_bodies(const iso_glued *m, int *parent, body *bodies, iso_error *err)
{
    const iso_space *space = m->space;
    const iso_geometry *geometry = space->geometry;
    for (size_t p = 0; p < geometry->patch_count; p++) {
        parent[p] = (int)p;
        bodies[p].box = iso_bounds_empty();
    }
    for (size_t k = 0; k < space->interface_count; k++)
        iso_set_join(parent, space->interfaces[k].first.patch, space->interfaces[k].second.patch);
    for (size_t p = 0; p < geometry->patch_count; p++) {
        body *b = &bodies[iso_set_root(parent, (int)p)];
        const iso_bounds own = iso_patch_bounds(&geometry->patches[p]);
        iso_bounds_join(&b->box, &own);
        b->inexact = b->inexact || may_lack_coordinates(space, p);
    }
    iso_status status = ISO_OK;
    for (const iso_side *side = space->outer; side < space->outer + space->outer_count; side++)
        if ((status = constrain_side(m, *side, NULL, &bodies[iso_set_root(parent, side->patch)], err)) != ISO_OK)
            return status;
    for (size_t k = 0; k < space->interface_count; k++) {
        const iso_interface *link = &space->interfaces[k];
        if (link->gap > PERIODIC * geometry->size)
            status =
                constrain_side(m, link->first, &link->second, &bodies[iso_set_root(parent, link->first.patch)], err);
        if (status != ISO_OK) return status;
    }
    return status;
}

/* A blend of the rotations that the supports allow, with the translation that goes with it. False if there is none. */
static bool find_free_rotation(body *b, int dim, double *motion)
{
    static const double blend[MOTIONS] = {0, 0, 0, 0.48, 0.6, 0.64}; /* an axis that no shape singles out */
    double resistance[MOTIONS], (*modes)[MOTIONS] = b->constraints;
    for (int i = 2; dim == 2 && i < 5; i++)
        modes[i][i] += 1; /* a plane body stays in its plane */
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', MOTIONS, &modes[0][0], MOTIONS, resistance)) return false;
    for (int k = 0; k < MOTIONS && resistance[k] <= UNRESISTED * resistance[MOTIONS - 1]; k++)
        iso_add(MOTIONS, iso_dot(MOTIONS, modes[k], blend), modes[k], motion);
    return iso_vec_norm(motion + 3) > sqrt(UNRESISTED);
}

typedef struct {
    const iso_glued *model;
    const body *body;
    const double *motion;
    iso_material material;
    double *load;
} projection;

static iso_status add_momentum(void *context, iso_batch *batch, iso_error *err)
{
    projection *p = context;
    const iso_model *model = &p->model->base;
    const iso_status status = iso_material_evaluate(&p->material, batch, err);
    if (status != ISO_OK) return status;
    for (int c = 0; c < model->components; c++) {
        for (size_t q = 0; q < batch->count; q++) {
            double row[MOTIONS] = {0};
            add_motions(p->body, (double[]){batch->x[0][q], batch->x[1][q], batch->x[2][q]}, c, 1, row);
            batch->spare[0][q] = p->material.rho[q] * iso_dot(MOTIONS, row, p->motion);
        }
        iso_batch_test(batch, batch->spare[0], model->unknown + c * model->functions, 0, model->dofs, p->load);
    }
    return status;
}

/* The nearest that the basis comes to a motion of one body. `work` is overwritten. */
static iso_status project(iso_glued *m, int *parent, const body *b, int root, const double *motion, double *work,
                          double *out, iso_error *err)
{
    projection p = {m, b, motion, .load = memset(work, 0, m->base.dofs * sizeof *work)};
    iso_batch batch = {.kernels = m->base.machine.kernels};
    iso_status status = iso_material_init(&p.material, &m->base.physics, err);
    if (status != ISO_OK) goto done;
    for (size_t k = 0; k < m->space->geometry->patch_count; k++) {
        if (iso_set_root(parent, (int)k) != root) continue;
        status = iso_batch_attach(&batch, &m->domains[k], err);
        if (status == ISO_OK)
            status = iso_batch_sweep(&batch, iso_domain_elements(&m->domains[k]), add_momentum, &p, err);
        if (status != ISO_OK) goto done;
    }
done:
    iso_batch_release(&batch);
    iso_material_release(&p.material);
    return status == ISO_OK ? iso_model_project(&m->base, work, out, err) : status;
}

static double form(iso_operator *a, size_t n, const double *x, double *work)
{
    iso_operator_apply(a, x, work);
    return iso_dot(n, x, work);
}

/* The projection knows nothing of payloads, so with one its figures would be too large. */
static iso_status warn(iso_glued *m, int patch, double eigenvalue, iso_error *err)
{
    char size[120] = "an eigenvalue above 0, and a spin swings back";
    if (!iso_glued_has_payload(m))
        snprintf(size, sizeof size,
                 "an eigenvalue of about %.2g in place of 0, and a spin swings back after a time of about %.2g",
                 eigenvalue, M_PI_2 / sqrt(eigenvalue));
    return iso_warn(
        &m->base.warnings, err, "rigid-modes-inexact",
        "the body of patch %d is free to turn, but the bspline basis cannot hold a rigid rotation of its "
        "curved shape: a rotation gets %s; set \"basis\": \"nurbs\" in \"discretization\", with at least the "
        "geometry's degree",
        patch, size);
}

static iso_status judge_rotation(iso_glued *m, int *parent, const body *b, int root, const double *motion,
                                 iso_error *err)
{
    const size_t n = m->base.dofs;
    double *turn = iso_doubles(n), *work = iso_doubles(n), typical = 0;
    double *stiffness = iso_operator_diagonal(m->base.stiffness), *mass = iso_operator_diagonal(m->base.mass);
    iso_status status = turn && work && stiffness && mass ? project(m, parent, b, root, motion, work, turn, err)
                                                          : iso_no_memory(err, "the rigid motions");
    if (status != ISO_OK) goto done;
    for (size_t i = 0; i < n; i++)
        typical += stiffness[i] / mass[i] / (double)n;
    const double eigenvalue = form(m->base.stiffness, n, turn, work) / form(m->base.mass, n, turn, work);
    if (eigenvalue > ROUND_OFF * typical) status = warn(m, root, eigenvalue, err);
done:
    free(turn);
    free(work);
    free(stiffness);
    free(mass);
    return status == ISO_ENOMEM ? status : ISO_OK; /* a singular mass is for the methods to report */
}

static bool may_turn_inexactly(const iso_glued *m)
{
    bool inexact = false;
    for (size_t p = 0; m->base.physics.equation == ISO_ELASTICITY && p < m->space->geometry->patch_count; p++)
        inexact = inexact || may_lack_coordinates(m->space, p);
    for (size_t k = 0; m->base.kind->holds && k < m->base.condition_count; k++)
        inexact = inexact && !m->base.kind->holds(&m->base, k);
    return inexact;
}

iso_status iso_glued_review_rigid_motions(iso_glued *m, iso_error *err)
{
    if (!may_turn_inexactly(m)) return ISO_OK;
    const size_t patches = m->space->geometry->patch_count, warnings = m->base.warnings.count;
    int *parent = calloc(patches, sizeof *parent);
    body *bodies = calloc(patches, sizeof *bodies);
    iso_status status =
        parent && bodies ? describe_bodies(m, parent, bodies, err) : iso_no_memory(err, "the rigid motions");
    for (size_t p = 0, tried = 0;
         status == ISO_OK && p < patches && tried < MOST_TRIED && m->base.warnings.count == warnings; p++) {
        double motion[MOTIONS] = {0};
        if (!bodies[p].inexact || !find_free_rotation(&bodies[p], m->base.dim, motion)) continue;
        status = judge_rotation(m, parent, &bodies[p], (int)p, motion, err);
        tried++;
    }
    free(parent);
    free(bodies);
    return status;
}
