#include "spool.h"

#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/statvfs.h>
#include <unistd.h>

enum { MOST_IN_MEMORY = 96 << 10, LITTLE_ROOM = 64 << 20 };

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

/* A file in the folder, or in memory if the disk has little room left. */
static int create_file(const char *folder)
{
    struct statvfs disk;
    const bool is_short = statvfs(folder, &disk) == 0 && disk.f_blocks && disk.f_bavail * disk.f_frsize < LITTLE_ROOM;
    path name = path_format("%s/spool-XXXXXX", folder);
    const int file = is_short ? -1 : mkostemp(name.text, O_CLOEXEC);
    if (file >= 0) unlink(name.text);
    return file >= 0 ? file : memfd_create("spool", MFD_CLOEXEC);
}

static bool move_to_file(spool *s)
{
    if (s->file >= 0) return true;
    s->file = create_file(s->folder);
    if (s->file < 0) return false;
    const bool ok = write_all(s->file, s->bytes, s->size);
    free(s->bytes);
    s->bytes = NULL;
    return ok;
}

/* For a disk that has filled while the file grew. */
static bool move_off_disk(spool *s)
{
    const int file = memfd_create("spool", MFD_CLOEXEC);
    if (file < 0) return false;
    off_t copied = 0;
    while ((size_t)copied < s->size && sendfile(file, s->file, &copied, s->size - (size_t)copied) > 0) {
    }
    close(s->file);
    s->file = file;
    return (size_t)copied == s->size;
}

static bool keep_in_file(spool *s, const char *bytes, size_t count)
{
    if (!move_to_file(s)) return false;
    return write_all(s->file, bytes, count) ||
           ((errno == ENOSPC || errno == EDQUOT) && move_off_disk(s) && write_all(s->file, bytes, count));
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
    if (fits ? keep_in_memory(s, bytes, count) : keep_in_file(s, bytes, count)) {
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
