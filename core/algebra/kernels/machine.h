/* What a model computes with: a set of kernels, threads and a memory budget. */
#ifndef ISO_MACHINE_H
#define ISO_MACHINE_H

#include "core/algebra/kernels/kernels.h"
#include "core/base/costs.h"
#include "isodyn/model.h"

enum { ISO_MAX_THREADS = 256 };

/* Whether the threads have been paying. It decides only who runs the parts, so no number depends on it. */
typedef struct {
    double credit;      /* seconds that they have lately saved */
    double alone_until; /* by iso_now */
} iso_pace;

typedef struct {
    const iso_kernels *kernels;
    int threads;
    bool shares_steps; /* whether a time step is long enough for the threads */
    bool eager;
    double memory_limit;
    double memory; /* bytes that are not yet spoken for */
    iso_pace pace;
} iso_machine;

iso_status iso_machine_init(iso_machine *machine, const iso_resources *resources, iso_error *err);
/* Refuses, before it is allocated, what would not fit. */
iso_status iso_machine_afford(const iso_machine *machine, double bytes, const char *what, const char *pointer,
                              iso_error *err);

/* Decides once whether the passes of a time step are shared, from the nanoseconds of its product with K. Sharing only
 * some of them would move the vectors between caches at every step. */
void iso_machine_judge_step(iso_machine *machine, double nanoseconds);

/* Into how many parts to split work that takes one thread this many nanoseconds: all the threads, or one. A team of
 * changing size would make OpenMP end and start threads. */
int iso_machine_parts(const iso_machine *machine, double nanoseconds);

/* The same for a pass over vectors of this length. It is split sooner than its own cost would justify, since the
 * product before it has left each range in the cache of one thread. */
static inline int iso_vector_parts(const iso_machine *machine, size_t n)
{
    return iso_machine_parts(machine, ISO_NS_SHARED_VECTOR_ROW * (double)n);
}

/* Calls work(context, part) for every part, side by side. OpenMP keeps its threads between calls. */
void iso_parallel(int parts, void (*work)(void *context, int part), void *context);

/* The same for the short passes of a time step. On a machine that is busy with other work, waiting for a thread costs
 * far more than it saves, and the caller then runs all the parts itself for a while. */
void iso_pass(const iso_machine *machine, int parts, void (*work)(void *context, int part), void *context);

/* Where a part of 0 .. n starts. Inner borders are multiples of ISO_LANES, so parts share no cache line. */
static inline size_t iso_part_start(size_t n, int parts, int part)
{
    return part >= parts ? n : n * part / parts / ISO_LANES * ISO_LANES;
}

#endif
