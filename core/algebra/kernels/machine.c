#include "core/algebra/kernels/machine.h"

#include "core/base/error.h"
#include "core/base/numbers.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Below these many nanoseconds, waking a thread and moving data to its cache costs more than it saves. */
static const double SMALLEST_SHARED_WORK = 12e3, SMALLEST_SHARED_STEP = 80e3;

static const iso_kernels *supported(iso_kernel_set set)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                        __builtin_cpu_supports("avx512dq");
    if (avx512 && (set == ISO_KERNELS_BEST || set == ISO_KERNELS_AVX512)) return &iso_kernels_avx512;
    if (avx2 && (set == ISO_KERNELS_BEST || set == ISO_KERNELS_AVX2)) return &iso_kernels_avx2;
#endif
    return set == ISO_KERNELS_BEST || set == ISO_KERNELS_PORTABLE ? &iso_kernels_portable : NULL;
}

/* The number in a file; infinite if there is none. */
static double read_limit(const char *path)
{
    char line[64] = "";
    FILE *file = fopen(path, "re");
    if (!file) return INFINITY;
    const double limit = fgets(line, sizeof line, file) ? (double)strtoull(line, NULL, 10) : 0;
    fclose(file);
    return limit > 0 ? limit : INFINITY;
}

static double installed_memory(void)
{
    const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    const double group =
        fmin(read_limit("/sys/fs/cgroup/memory.max"), read_limit("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    return fmin(physical, group);
}

iso_status iso_machine_init(iso_machine *machine, const iso_resources *resources, iso_error *err)
{
    *machine = (iso_machine){.kernels = supported(resources->kernels), .eager = resources->eager_threads};
    if (!machine->kernels)
        return iso_refuse(err, "", "this processor cannot run the %s kernels",
                          resources->kernels == ISO_KERNELS_AVX2 ? "avx2" : "avx512");
    /* More threads than processors would spin against each other. */
    const int wanted = resources->threads > 0 ? resources->threads : omp_get_max_threads();
    machine->threads = iso_min(iso_min(wanted, ISO_MAX_THREADS), iso_min(omp_get_thread_limit(), omp_get_num_procs()));
    machine->memory = installed_memory();
    if (resources->memory_limit > 0) machine->memory = fmin(machine->memory, resources->memory_limit);
    machine->memory_limit = machine->memory;
    return ISO_OK;
}

iso_status iso_machine_afford(const iso_machine *machine, double bytes, const char *what, const char *pointer,
                              iso_error *err)
{
    if (bytes <= machine->memory) return ISO_OK;
    return iso_refuse(err, pointer, "%s would need about %.3g GB of memory, and %.3g GB is available", what,
                      bytes / 1e9, fmax(machine->memory, 0) / 1e9);
}

void iso_machine_judge_step(iso_machine *machine, double nanoseconds)
{
    machine->shares_steps = machine->eager || nanoseconds >= SMALLEST_SHARED_STEP;
}

int iso_machine_parts(const iso_machine *machine, double nanoseconds)
{
    return machine->shares_steps && nanoseconds >= SMALLEST_SHARED_WORK ? machine->threads : 1;
}

void iso_parallel(int parts, void (*work)(void *context, int part), void *context)
{
    if (parts == 1) {
        work(context, 0);
        return;
    }
#pragma omp parallel for num_threads(parts) schedule(static, 1)
    for (int part = 0; part < parts; part++)
        work(context, part);
}

void iso_pass(const iso_machine *machine, int parts, void (*work)(void *context, int part), void *context)
{
    static const double PATIENCE = 0.02, RETRY_AFTER = 0.25; /* seconds */
    iso_pace *pace = (iso_pace *)&machine->pace;             /* the one part of a machine that changes with use */
    const double start = parts > 1 ? iso_now() : 0;
    if (parts == 1 || start < pace->alone_until) {
        for (int part = 0; part < parts; part++)
            work(context, part);
        return;
    }
    double own = 0;
#pragma omp parallel for num_threads(parts) schedule(static, 1)
    for (int part = 0; part < parts; part++) {
        const double begun = part == 0 ? iso_now() : 0;
        work(context, part);
        if (part == 0) own = iso_now() - begun;
    }
    const double end = iso_now();
    pace->credit = fmin(pace->credit + parts * own - (end - start), PATIENCE);
    if (pace->credit < -PATIENCE) *pace = (iso_pace){.alone_until = end + RETRY_AFTER};
}
