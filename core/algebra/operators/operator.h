/* A symmetric matrix on the unknowns, known only by its table of operations. */
#ifndef ISO_OPERATOR_H
#define ISO_OPERATOR_H

#include "core/algebra/kernels/machine.h"
#include "core/algebra/operators/solver.h"
#include "core/base/costs.h"
#include "core/base/matrix.h"

typedef struct iso_operator iso_operator;

typedef struct {
    /* y = A x. They must not overlap. Allocates nothing. */
    void (*apply)(iso_operator *self, const double *x, double *y);
    /* Adds the diagonal to `diagonal`. It serves as a scale, and may leave out the coupling of merged functions. */
    void (*add_diagonal)(const iso_operator *self, double *diagonal);
    /* Model nanoseconds for a product on one thread. */
    double (*cost)(const iso_operator *self);
    /* Calls visit for the non-zero entries of one triangle, in any order; entries at one place add up. Those that
     * couple to foreign unknowns, from n on, come too. */
    void (*visit)(const iso_operator *self, iso_visitor *visit, void *context);
    /* An upper bound on the entries that a visit brings. */
    double (*entry_count)(const iso_operator *self);
    /* What a sparse Cholesky factorisation would cost, from the structure alone. */
    iso_effort (*cholesky_effort)(const iso_operator *self);
    /* For a mass: builds the solver that is cheapest for about this many solves, and says what that would cost. The
     * operator must outlive its solver. A matrix that is not positive definite gives ISO_ENUMERIC. */
    iso_status (*solver)(iso_operator *self, double solves, iso_solver **out, iso_error *err);
    iso_effort (*solver_effort)(const iso_operator *self, double solves);
    void (*release)(iso_operator *self);
    /* May be NULL. `apply` for several vectors, `pitch` apart, where that is faster than one by one. */
    void (*apply_many)(iso_operator *self, int count, const double *x, double *y, size_t pitch);
    /* Of an implicit operator: moves x by a few percent, to where y = A x costs `rough_cost`, far less than `apply`. */
    void (*apply_roughly)(iso_operator *self, double *x, double *y);
    double (*rough_cost)(const iso_operator *self);
} iso_operator_kind;

/* Each kind of operator starts with one of these. */
struct iso_operator {
    const iso_operator_kind *kind;
    const iso_machine *machine;
    size_t n;
    bool bends;    /* it is the stiffness of an elastic body, whose lowest modes lie far below those of a scalar one */
    double margin; /* the share by which its diagonal was raised to keep it definite, or rounded; rigid modes feel it */
    bool implicit; /* only its inverse is cheap: a product iterates, and its entries are those of a matrix that
                      resembles it */
};

static inline void iso_operator_apply(iso_operator *a, const double *x, double *y)
{
    a->kind->apply(a, x, y);
}

static inline double iso_operator_cost(const iso_operator *a)
{
    return a->kind->cost(a);
}

static inline void iso_operator_visit(const iso_operator *a, iso_visitor *visit, void *context)
{
    a->kind->visit(a, visit, context);
}

static inline double iso_operator_entry_count(const iso_operator *a)
{
    return a->kind->entry_count(a);
}

static inline iso_effort iso_cholesky_effort(const iso_operator *a)
{
    return a->kind->cholesky_effort(a);
}

static inline iso_status iso_solver_create(iso_operator *a, double solves, iso_solver **out, iso_error *err)
{
    *out = NULL;
    return a->kind->solver(a, solves, out, err);
}

static inline iso_effort iso_solver_effort(const iso_operator *a, double solves)
{
    return a->kind->solver_effort(a, solves);
}

static inline void iso_operator_free(iso_operator *a)
{
    if (a) a->kind->release(a);
}

static inline bool iso_operator_owns(const iso_operator *a, int unknown)
{
    return unknown >= 0 && (size_t)unknown < a->n;
}

/* The end of a constructor: hands over an operator that was built, and releases one that was not. */
iso_status iso_operator_hand_over(iso_operator *a, iso_status status, iso_operator **out);
void iso_operator_apply_many(iso_operator *a, int count, const double *x, double *y, size_t pitch);
/* The caller frees the result; NULL means no memory. */
double *iso_operator_diagonal(const iso_operator *a);
/* a + factor b as a sparse matrix; b may be NULL. */
iso_status iso_operator_to_matrix(const iso_operator *a, double factor, const iso_operator *b, iso_matrix **out,
                                  iso_error *err);
iso_status iso_operator_write(const iso_operator *a, const char *path, iso_error *err);

#endif
