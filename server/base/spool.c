#include "spool.h"

#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_IN_MEMORY = 96 << 10 };

static bool write_all(int file, const char *bytes, size_t count)
{
    while (count > 0) {
        const ssize_t written = write(file, bytes, count);
        if (written < 0) return false;
        bytes += written;
        count -= (size_t)written;
    }
    return true;
}

static bool move_to_file(spool *s)
{
    if (s->file >= 0) return true;
    path name = path_format("%s/spool-XXXXXX", s->folder);
    s->file = mkostemp(name.text, O_CLOEXEC);
    if (s->file < 0) return false;
    unlink(name.text);
    const bool ok = write_all(s->file, s->bytes, s->size);
    free(s->bytes);
    s->bytes = NULL;
    return ok;
}

static bool keep_in_memory(spool *s, const char *bytes, size_t count)
{
    char *grown = realloc(s->bytes, s->size + count + 1);
    if (!grown) return false;
    memcpy(grown + s->size, bytes, count);
    s->bytes = grown;
    return true;
}

static ssize_t append(void *cookie, const char *bytes, size_t count)
{
    spool *s = cookie;
    if (s->error) return 0;
    const bool fits = s->file < 0 && s->size + count <= MOST_IN_MEMORY;
    if (fits ? keep_in_memory(s, bytes, count) : move_to_file(s) && write_all(s->file, bytes, count)) {
        s->size += count;
        return (ssize_t)count;
    }
    s->error = errno;
    return 0;
}

spool *spool_create(const char *folder, api_problem *problem)
{
    spool *s = malloc(sizeof *s);
    if (s) {
        *s = (spool){.file = -1, .folder = folder};
        s->stream = fopencookie(s, "w", (cookie_io_functions_t){.write = append});
        if (s->stream) return s;
    }
    free(s);
    fail_memory(problem);
    return NULL;
}

bool spool_flush(spool *s, api_problem *problem)
{
    fflush(s->stream);
    errno = s->error;
    return !s->error || fail_errno(problem, "cannot write a temporary file");
}

bool spool_use_file(spool *s, api_problem *problem)
{
    fflush(s->stream);
    if (!s->error && (!move_to_file(s) || lseek(s->file, 0, SEEK_SET) < 0)) s->error = errno;
    return spool_flush(s, problem);
}

FILE *spool_open(spool *s, api_problem *problem)
{
    if (!spool_flush(s, problem)) return NULL;
    FILE *in = NULL;
    if (s->file < 0) {
        in = fmemopen(s->bytes ? s->bytes : "", s->size, "r");
    } else if (lseek(s->file, 0, SEEK_SET) == 0) {
        const int copy = fcntl(s->file, F_DUPFD_CLOEXEC, 0);
        if (copy >= 0 && !(in = fdopen(copy, "r"))) close(copy);
    }
    if (!in) fail_errno(problem, "cannot read a temporary file");
    return in;
}

void spool_free(spool *s)
{
    if (!s) return;
    fclose(s->stream);
    if (s->file >= 0) close(s->file);
    free(s->bytes);
    free(s);
}
