/* The cost model, from which solvers, masses, ranks and eigensolvers are chosen. It reads the structure of a problem
 * and never a clock, so that the same job always makes the same choices. Only the ratios matter.
 *
 * ISO_NS_* are nanoseconds of one core at about 4 GHz. Each is the time of the loop named beside it over its count of
 * rows or entries; `make bench-costs` times those loops again and prints each one's time over the model's.
 * ISO_TURNS_* are counts of iterations, read from the `iterations` of typical solves. */
#ifndef ISO_COSTS_H
#define ISO_COSTS_H

/* Products. */
static const double ISO_NS_BLOCK = 400;            /* to start on one patch, */
static const double ISO_NS_UNCACHED_BLOCK = 1200;  /* and where it has left the cache: */
static const double ISO_CACHED_BLOCKS = 2000;      /* among more patches than this */
static const double ISO_NS_STENCIL_ROW = 0.7;      /* per row and component: copying in and out */
static const double ISO_NS_STENCIL_ENTRY = 0.14;   /* per stored entry */
static const double ISO_NS_KRONECKER_ROW = 0.2;    /* per row */
static const double ISO_NS_KRONECKER_TERM = 0.25;  /* per row and term */
static const double ISO_NS_KRONECKER_REACH = 0.08; /* per row, term and pair of diagonals of a factor */
static const double ISO_NS_SPARSE_ROW = 2;         /* per row of a sparse matrix */
static const double ISO_NS_SPARSE_ENTRY = 0.8;     /* per entry of its triangle */
static const double ISO_NS_MODE_ENTRY = 0.17;      /* per unknown and mode, in y += U diag(w) V'x */
static const double ISO_NS_STEP = 100;             /* to start a time step */
static const double ISO_NS_STEP_ROW = 0.4;         /* per unknown: its update of the vectors */
static const double ISO_NS_SHARED_VECTOR_ROW = 3;  /* per unknown: what a pass costs whose data is in another cache */

/* Products on the grid of a part, per quadratic elastic cell: a cut one and a whole one. */
static const double ISO_NS_CELL_STIFFNESS[] = {135, 48};
static const double ISO_NS_CELL_MASS[] = {85, 32};
static const double ISO_NS_SLAB_FUNCTION[] = {4, 5};   /* in a slab's mass and its stiffness, per function, */
static const double ISO_NS_SLAB_PAIR[] = {0.16, 0.36}; /* and per neighbour of its line */
static const double ISO_SCALAR_CELL_RATIO = 0.45;
static const double ISO_NS_TIE = 3;           /* per line */
static const double ISO_CUBIC_CELL_RATIO = 4; /* any cubic cell over a cut quadratic one */
static const double ISO_GRID_FILL = 1.4;      /* entries in a row of the factor, over components p^2 sqrt(cells) */

/* Assembly, for forecasts alone. */
static const double ISO_NS_ASSEMBLED_ROW = 100;     /* per unknown of a patch */
static const double ISO_NS_ASSEMBLED_ENTRY = 8;     /* per entry of its stencil */
static const double ISO_NS_CUT_CELL_ASSEMBLY = 5e4; /* per cut cell of a part */
static const double ISO_NS_CLIPPED_TRIANGLE = 5e3;  /* per triangle of its surface */
static const double ISO_NS_DAMPING_ROW = 0.8;       /* per unknown: the passes of one term of the damping */

/* Looking for peaks. */
static const double ISO_NS_SITE_SETUP = 400;      /* per site */
static const double ISO_NS_SITE_BATCH = 25;       /* per batch of sites that is read, */
static const double ISO_NS_SITE_PRODUCT = 0.6;    /* and per coefficient of its cell, */
static const double ISO_NS_SITE_GATHER = 0.6;     /* per coefficient that is fetched, */
static const double ISO_NS_SITE_DATUM = 0.3;      /* and per number of its own */
static const double ISO_NS_SCREENED_ENTRY = 0.45; /* per unknown that is screened in its order, */
static const double ISO_NS_GATHERED_ENTRY = 1.6;  /* or by its function */

/* Superposing modes. */
static const double ISO_NS_LOAD_PIECE = 4000;       /* per cubic of a load: to fit it, and to find its spectrum */
static const double ISO_NS_OSCILLATOR = 60;         /* per shape and moment */
static const double ISO_NS_RITZ_ENTRY = 0.3;        /* per unknown and squared count of shapes */
static const double ISO_MOMENTS_PER_KNOT = 2e4;     /* the most that are looked at, on average */
static const double ISO_SITE_READS_PER_SETUP = 0.1; /* reading all sites, over setting them up */
static const double ISO_SEARCHED_SHARE = 1e-3;      /* of that, for each shape and moment */

/* Solves. */
static const double ISO_NS_DIAGONAL_ROW = 0.2;
static const double ISO_NS_TENSOR_ROW = 0.6;          /* per row of a Kronecker product, and ISO_NS_KRONECKER_REACH */
static const double ISO_NS_BAND_ROW = 0.5;            /* per row of a full batch of band matrices */
static const double ISO_NS_BAND_ENTRY = 0.22;         /* per row and unit of bandwidth */
static const double ISO_NS_STREAMED_BAND_ENTRY = 0.5; /* the same where the way back finds nothing in the cache: */
static const double ISO_CACHED_BAND_ENTRIES = 3e4;    /* in a matrix with more entries than this */
static const double ISO_NS_LINK = 2;                  /* per entry that joins a band to an interface */
static const double ISO_NS_FACTOR = 200;              /* to start a solve with a sparse factor */
static const double ISO_NS_FACTOR_ROW = 4;
static const double ISO_NS_CACHED_ENTRY = 0.95;    /* per entry of a factor that fits in the cache */
static const double ISO_NS_STREAMED_ENTRY = 1.4;   /* per entry of one that does not */
static const double ISO_CACHED_ENTRIES = 1e6;      /* the most that fit */
static const double ISO_NS_CG_ROW = 1.5;           /* per unknown: the vectors of one conjugate gradient iteration */
static const double ISO_NS_PLAIN_SCALING = 2;      /* per row: the same with the preconditioner's scalings, */
static const double ISO_NS_GATHERED_SCALING = 3.5; /* and where its patches share unknowns */
static const double ISO_TURNS_ONE_PATCH = 4.5;     /* of conjugate gradients on a mass */
static const double ISO_TURNS_FEW_PATCHES = 12;    /* under eight */
static const double ISO_TURNS_MANY_PATCHES = 18;

/* Multigrid. */
static const double ISO_NS_SPREAD_ENTRY = 0.8;     /* per entry of a matrix that acts on three components */
static const double ISO_NS_SMOOTHER_FUNCTION = 25; /* for a part's smoother to act on one function, */
static const double ISO_NS_SMOOTHER_SETUP = 5000;  /* and to be made for it */
static const double ISO_TURNS_ON_CUT_MASS = 100;   /* of conjugate gradients with such a preconditioner */
static const double ISO_TURNS_OF_CYCLES = 60;      /* in a search for the lowest ten modes of a stout part */
static const double ISO_TURNS_PER_THINNESS = 1;    /* their growth, per squared ratio of the cell to the wall */
static const double ISO_COARSEST_SHARE = 0.5;      /* of their cost, that one level fewer saves at most */

/* The cycle on spline patches. */
static const double ISO_NS_DIAGONALISED_ROW = 3;  /* per row, beside the dense products: gathering, dividing, adding */
static const double ISO_NS_DENSE_PAIR = 100;      /* per squared size of a dense eigenproblem, */
static const double ISO_NS_DENSE_TRIPLE = 0.3;    /* and per cubed size */
static const double ISO_NS_LEVEL_ROW = 14;        /* per unknown: the transfers and vectors of a level */
static const double ISO_CYCLES_PER_HIERARCHY = 8; /* that its smoothers and transfers cost to make */

/* Setting solves up. */
static const double ISO_NS_DIAGONAL_SETUP = 10;     /* per row */
static const double ISO_NS_CG_SETUP = 30;           /* per row */
static const double ISO_NS_SPARSE_SETUP = 40;       /* per entry, to collect and sort a sparse matrix */
static const double ISO_NS_BAND_SETUP = 20;         /* per row */
static const double ISO_NS_BAND_FILL = 2;           /* per row and unit of bandwidth */
static const double ISO_NS_BAND_ELIMINATION = 0.04; /* per row and squared bandwidth */
static const double ISO_NS_CHOLESKY = 2e4;          /* to start CHOLMOD */
static const double ISO_NS_FACTOR_FILL = 8;         /* per entry of its factor */
static const double ISO_FLOPS_PER_NS = 35;          /* of its dense blocks */

static const double ISO_USUAL_FILL = 3; /* entries of a factor for each of a matrix whose structure is not known */

/* A corrected mass. */
static const double ISO_NS_RELAXATION_ROW = 0.3;        /* per unknown, in x += D^-1 (b - M x) given M x */
static const double ISO_TURNS_PER_ROOT_CORRECTION = 13; /* of conjugate gradients for P x, times sqrt(k + 1) */

/* Eigenvalues by restarted Lanczos. */
static const double ISO_TURNS_PER_PAIR = 3;   /* for each wanted pair, at the top or under shift-invert */
static const double ISO_TURNS_AT_TOP = 30;    /* and besides, at the top of a spectrum, */
static const double ISO_TURNS_INVERTED = 50;  /* or under shift-invert */
static const double ISO_TURNS_OF_CHECKS = 80; /* to show that no copy was missed, and to bound what is left */
static const double ISO_TURNS_PER_MIRRORED_PAIR = 4;
static const double ISO_TURNS_PER_ROOT_GAP = 12; /* on the mirrored spectrum, times sqrt(width / gap) */
static const double ISO_NS_RESTART = 20;         /* per iteration and squared size of the basis */

/* The lowest modes by the block iteration. */
static const double ISO_TURNS_OF_BLOCK = 12;          /* for each vector, from random ones, */
static const double ISO_TURNS_OF_WARM_BLOCK = 5;      /* and from the modes of another mass or grid */
static const double ISO_NS_BLOCK_ENTRY = 3;           /* per turn, unknown and squared width: its dense products */
static const double ISO_BLOCK_SOLVE_GAIN = 3;         /* of a solve with a sparse factor for a block, over one by one */
static const double ISO_PRODUCTS_PER_CYCLE = 7;       /* with K, that a multigrid cycle costs, */
static const double ISO_PRODUCTS_PER_HIERARCHY = 150; /* and that its levels cost to make */

/* Model nanoseconds on one thread, and bytes. */
typedef struct {
    double setup, solve, memory;
} iso_effort;

static inline double iso_band_row_cost(double rows, double width)
{
    return ISO_NS_BAND_ROW +
           width * (rows * width > ISO_CACHED_BAND_ENTRIES ? ISO_NS_STREAMED_BAND_ENTRY : ISO_NS_BAND_ENTRY);
}

static inline double iso_tensor_row_cost(const int *reach)
{
    return ISO_NS_TENSOR_ROW + ISO_NS_KRONECKER_REACH * (reach[0] + reach[1] + reach[2]);
}

/* Both triangular solves with a sparse factor. */
static inline double iso_sparse_solve_cost(double n, double entries)
{
    return ISO_NS_FACTOR + ISO_NS_FACTOR_ROW * n +
           (entries < ISO_CACHED_ENTRIES ? ISO_NS_CACHED_ENTRY : ISO_NS_STREAMED_ENTRY) * entries;
}

/* A sparse Cholesky factorisation, from the entries of the matrix's triangle and of its factor. The matrix is passed
 * over three times: collected, ordered and permuted. */
static inline iso_effort iso_factor_effort(double n, double entries, double factor)
{
    const double flops = 2 * factor * factor / n;
    return (iso_effort){ISO_NS_CHOLESKY + 3 * ISO_NS_SPARSE_SETUP * entries + ISO_NS_FACTOR_FILL * factor +
                            flops / ISO_FLOPS_PER_NS,
                        iso_sparse_solve_cost(n, factor), 64 * entries + 12 * factor};
}

static inline iso_effort iso_diagonal_effort(double n)
{
    return (iso_effort){ISO_NS_DIAGONAL_SETUP * n, ISO_NS_DIAGONAL_ROW * n, 8 * n};
}

#endif
