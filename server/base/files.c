#include "files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30 };

path path_format(const char *format, ...)
{
    path result;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(result.text, sizeof result.text, format, arguments);
    va_end(arguments);
    if (length < 0 || (size_t)length >= sizeof result.text) result.text[0] = '\0';
    return result;
}

path path_folder(const char *file)
{
    const char *slash = strrchr(file, '/');
    if (!slash) return path_format(".");
    return path_format("%.*s", slash == file ? 1 : (int)(slash - file), file);
}

char *stream_read(FILE *in, size_t *size, api_problem *problem)
{
    char *bytes = NULL;
    *size = 0;
    for (size_t capacity = 1 << 14; capacity <= LARGEST_FILE; capacity *= 2) {
        char *grown = realloc(bytes, capacity + 1);
        if (!grown) {
            fail_memory(problem);
            goto failed;
        }
        bytes = grown;
        *size += fread(bytes + *size, 1, capacity - *size, in);
        if (ferror(in)) {
            fail_errno(problem, "cannot read");
            goto failed;
        }
        bytes[*size] = '\0';
        if (*size < capacity) return bytes;
    }
    fail(problem, 413, "the input is larger than 1 GB");
failed:
    free(bytes);
    return NULL;
}

char *file_read(const char *name, size_t *size, api_problem *problem)
{
    if (strcmp(name, "-") == 0) return stream_read(stdin, size, problem);
    struct stat about;
    const bool exists = stat(name, &about) == 0, is_folder = exists && S_ISDIR(about.st_mode);
    if (exists && about.st_size > LARGEST_FILE) {
        fail(problem, 413, "%s is larger than 1 GB", name);
        return NULL;
    }
    FILE *in = is_folder ? NULL : fopen(name, "rbe");
    if (!in) {
        fail(problem, 400, "cannot read %s: %s", name, strerror(is_folder ? EISDIR : errno));
        return NULL;
    }
    char *bytes = stream_read(in, size, problem);
    fclose(in);
    return bytes;
}

bool stream_copy(FILE *in, FILE *out)
{
    char block[1 << 14];
    for (size_t count; (count = fread(block, 1, sizeof block, in)) > 0;)
        if (fwrite(block, 1, count, out) != count) return false;
    return !ferror(in);
}

/* Closes a stream that was written, and reports any error met on the way. */
static bool stream_close(FILE *out, const char *name, api_problem *problem)
{
    const bool written = (fflush(out) == 0 && !ferror(out)) || fail_errno(problem, "cannot write %s", name);
    const bool closed = fclose(out) == 0;
    return written && (closed || fail_errno(problem, "cannot write %s", name));
}

FILE *file_draft(const char *name, api_problem *problem)
{
    const path draft = path_format("%s.draft", name);
    FILE *out = fopen(draft.text, "wbe");
    if (!out) fail_errno(problem, "cannot write %s", name);
    return out;
}

bool file_publish(FILE *draft, const char *name, api_problem *problem)
{
    const path written = path_format("%s.draft", name);
    const bool ok = stream_close(draft, name, problem) &&
                    (rename(written.text, name) == 0 || fail_errno(problem, "cannot write %s", name));
    if (!ok) unlink(written.text);
    return ok;
}

void file_discard(FILE *draft, const char *name)
{
    const path written = path_format("%s.draft", name);
    fclose(draft);
    unlink(written.text);
}

bool file_sync(const char *name, api_problem *problem)
{
    const int descriptor = open(name, O_RDONLY | O_CLOEXEC);
    /* EINVAL: some network file systems cannot sync a folder. */
    const bool ok =
        (descriptor >= 0 && (fsync(descriptor) == 0 || errno == EINVAL)) || fail_errno(problem, "cannot sync %s", name);
    if (descriptor >= 0) close(descriptor);
    return ok;
}

bool file_copy(const char *from_folder, const char *to_folder, const char *name, api_problem *problem)
{
    const path from = path_format("%s/%s", from_folder, name), to = path_format("%s/%s", to_folder, name);
    FILE *in = fopen(from.text, "rbe");
    if (!in) return fail_errno(problem, "cannot read %s", from.text);
    FILE *out = folder_create(to_folder, 0777, problem) ? file_draft(to.text, problem) : NULL;
    const bool copied = out && (stream_copy(in, out) || fail_errno(problem, "cannot copy %s", from.text));
    fclose(in);
    if (out && !copied) file_discard(out, to.text);
    return copied && file_publish(out, to.text, problem) && file_sync(to.text, problem);
}

bool folder_create(const char *name, unsigned mode, api_problem *problem)
{
    if (mkdir(name, mode) == 0) return true;
    if (errno == ENOENT && strchr(name, '/')) {
        const path parent = path_folder(name);
        if (!folder_create(parent.text, 0777, problem)) return false;
        if (mkdir(name, mode) == 0) return true;
    }
    struct stat about;
    if (errno == EEXIST && stat(name, &about) == 0 && S_ISDIR(about.st_mode)) return true;
    return fail_errno(problem, "cannot create the folder %s", name);
}

bool folder_each(const char *name, bool (*visit)(void *context, const char *entry), void *context)
{
    DIR *folder = opendir(name);
    if (!folder) return true;
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(folder));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) ok = visit(context, entry->d_name);
    closedir(folder);
    return ok;
}

static int remove_entry(const char *name, const struct stat *about, int kind, struct FTW *place)
{
    (void)about, (void)kind, (void)place;
    remove(name);
    return 0;
}

void folder_remove(const char *name)
{
    nftw(name, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
