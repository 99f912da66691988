/* Keeps OpenBLAS on one thread, with no pool.
 *
 * OpenBLAS starts a thread for each core while it is loaded, before main could set a variable, and those threads spin
 * beside OpenMP's. It learns the value of OPENBLAS_NUM_THREADS from this function, through the dynamic linker, which
 * prefers the program's definition. The library does its own threading and wants BLAS serial. */
int openblas_num_threads_env(void);

int openblas_num_threads_env(void)
{
    return 1;
}
