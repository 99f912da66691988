/* The file and the reply travel in memory files, so nothing is left on a disk and neither side waits for the other. */
#include "api/cad/helper.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

/* Real parts take under a second and 30 MB for each megabyte of file. */
static const double base_seconds = 30, seconds_per_byte = 10e-6, base_memory = 2e9, memory_per_byte = 50;

static double seconds_for(const api_cad_request *request)
{
    return ceil(base_seconds + seconds_per_byte * (double)request->size);
}

static double memory_for(const api_cad_request *request)
{
    const double usual = base_memory + memory_per_byte * (double)request->size;
    return request->memory_limit > 0 ? fmin(usual, request->memory_limit) : usual;
}

/* Beside this program in the build tree, and in ../libexec/isodyn once installed. */
static bool find_helper(char *path, size_t size, api_problem *problem)
{
    static const char *const places[] = {"", "/../libexec/isodyn"};
    char folder[PATH_MAX] = "";
    char *slash = readlink("/proc/self/exe", folder, sizeof folder - 1) > 0 ? strrchr(folder, '/') : NULL;
    if (slash) *slash = '\0';
    for (size_t k = 0; slash && k < sizeof places / sizeof *places; k++)
        if (snprintf(path, size, "%s%s/" CAD_PROGRAM, folder, places[k]) < (int)size && access(path, X_OK) == 0)
            return true;
    return api_fail(problem, API_FAILED, "",
                    "STEP, IGES and BREP files are read by the program " CAD_PROGRAM ", which is neither in %.400s nor "
                    "in ../libexec/isodyn from there; install it together with isodyn",
                    folder);
}

/* Open CASCADE reads bytes, with line feeds. IGES also counts columns, so a character must stay one byte. */
static void write_plainly(const char *text, size_t size, bool is_utf8, FILE *to)
{
    for (size_t i = 0; i < size; i++) {
        const unsigned char c = (unsigned char)text[i];
        const bool continues = is_utf8 && (c & 0xc0) == 0x80, doubled = c == '\n' && i && text[i - 1] == '\r';
        if (!continues && !doubled) putc_unlocked(c == '\r' ? '\n' : is_utf8 && c >= 0x80 ? '?' : c, to);
    }
}

static bool write_file(const api_cad_request *request, FILE *to, api_problem *problem)
{
    static const char binary_brep[] = "Open CASCADE Topology";
    const char *bytes = request->bytes;
    const size_t size = request->size, head = size < 64 ? size : 64;
    char *text = NULL;
    iso_error err;
    if (memmem(bytes, head, binary_brep, strlen(binary_brep))) {
        fwrite(bytes, 1, size, to);
    } else if ((unsigned char)bytes[0] < 0x80 && !memchr(bytes, 0, head)) {
        write_plainly(bytes, size, false, to);
    } else {
        const iso_status status = iso_text_decode(bytes, size, &text, NULL, &err);
        if (status != ISO_OK) {
            api_problem_from_core(problem, status, "", &err);
            return false;
        }
        write_plainly(text, strlen(text), true, to);
        free(text);
    }
    return (fflush(to) == 0 && !ferror(to)) || api_no_memory(problem);
}

/* Returns an error number. The helper gets none of this process's environment but the path of its libraries. */
static int spawn(char *const *words, int input, int output, pid_t *child)
{
    char *variables[2] = {NULL, NULL};
    for (char **variable = environ; *variable; variable++)
        if (strncmp(*variable, "LD_LIBRARY_PATH=", strlen("LD_LIBRARY_PATH=")) == 0) variables[0] = *variable;
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    int error = posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (!error) error = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (!error) error = posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    if (!error) error = posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    if (!error) error = posix_spawn(child, words[0], &actions, &attributes, words, variables);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

/* The helper keeps its own time limit, so the wait needs none. */
static bool run_helper(const api_cad_request *request, int input, int output, int *status, api_problem *problem)
{
    char path[PATH_MAX], solid[24], faceting[32], seconds[32], memory[32];
    if (!find_helper(path, sizeof path, problem)) return false;
    snprintf(solid, sizeof solid, "%ld", request->solid);
    snprintf(faceting, sizeof faceting, "%.0fe-9", 1e9 * request->faceting);
    snprintf(seconds, sizeof seconds, "%.0f", seconds_for(request));
    snprintf(memory, sizeof memory, "%.0f", memory_for(request));
    pid_t child = 0;
    const int error =
        spawn((char *[]){path, (char *)request->format, solid, faceting, seconds, memory, NULL}, input, output, &child);
    if (error) return api_fail(problem, API_FAILED, "", "cannot start %.400s: %s", path, strerror(error));
    while (waitpid(child, status, 0) < 0 && errno == EINTR)
        continue;
    return true;
}

static void explain_end(const api_cad_request *request, int status, api_problem *problem)
{
    static const char advice[] = "export it again, perhaps without its small features, or as STL";
    const int signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    if (signal == SIGXCPU || signal == SIGALRM)
        api_problem_set(problem, API_INVALID, "",
                        "reading the file took over %.0f s, which is the limit for its size; it may be damaged: %s",
                        seconds_for(request), advice);
    else if (!signal && WEXITSTATUS(status) == CAD_EXIT_NO_MEMORY)
        api_problem_set(problem, API_INVALID, "",
                        "reading the file needs over %.0f MB of memory, which is the limit; it may be damaged: %s",
                        memory_for(request) / 1e6, advice);
    else if (signal == SIGSEGV || signal == SIGABRT || signal == SIGBUS || signal == SIGFPE)
        api_problem_set(problem, API_INVALID, "", "the CAD reader crashed (%s), so the file is probably damaged; %s",
                        sigdescr_np(signal), advice);
    else
        api_problem_set(problem, API_FAILED, "",
                        CAD_PROGRAM " gave no answer that this version of isodyn can read, and ended with %s %d",
                        signal ? "signal" : "exit status", signal ? signal : WEXITSTATUS(status));
}

static bool is_whole(const cad_reply *header, size_t size)
{
    return memcmp(header->magic, CAD_MAGIC, sizeof CAD_MAGIC) == 0 && !header->refusal[sizeof header->refusal - 1] &&
           header->solid_count < size && header->triangle_count < size && header->face_count < size &&
           api_cad_reply_size(header) == size;
}

static cad_reply *read_reply(const api_cad_request *request, int from, int status, api_problem *problem)
{
    cad_reply header;
    struct stat file;
    if (fstat(from, &file) != 0 || pread(from, &header, sizeof header, 0) != sizeof header ||
        !is_whole(&header, (size_t)file.st_size)) {
        explain_end(request, status, problem);
        return NULL;
    }
    cad_reply *reply = malloc((size_t)file.st_size);
    if (reply && pread(from, reply, (size_t)file.st_size, 0) == file.st_size) return reply;
    free(reply);
    (void)api_no_memory(problem);
    return NULL;
}

/* Above the standard streams, which a program may have been started without. */
static int memory_file(const char *name)
{
    const int any = memfd_create(name, MFD_CLOEXEC);
    const int high = any < 0 ? -1 : fcntl(any, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (any >= 0) close(any);
    return high;
}

cad_reply *api_cad_run(const api_cad_request *request, api_problem *problem)
{
    if (request->size > API_MAX_CAD_FILE) {
        api_problem_set(problem, API_INVALID, "", "the file has %zu MB, and the limit for a CAD file is %d MB",
                        request->size >> 20, API_MAX_CAD_FILE >> 20);
        return NULL;
    }
    const int input = memory_file("part"), output = memory_file("triangles");
    FILE *stream = input >= 0 && output >= 0 ? fdopen(input, "wb") : NULL;
    cad_reply *reply = NULL;
    int status = 0;
    if (!stream)
        api_problem_set(problem, API_FAILED, "", "cannot make a file in memory: %s", strerror(errno));
    else if (write_file(request, stream, problem) && run_helper(request, input, output, &status, problem))
        reply = read_reply(request, output, status, problem);
    if (stream) fclose(stream);
    if (!stream && input >= 0) close(input);
    if (output >= 0) close(output);
    return reply;
}
