/* The files that a job names. */
#include "api/job/sections.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Returns why the file could not be read, or NULL. */
static const char *read_descriptor(api_reader *r, int descriptor, char **bytes, size_t *size)
{
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0) return strerror(errno);
    if (!S_ISREG(status.st_mode)) return "it is not a regular file";
    if (status.st_size > ISO_MAX_UNPACKED) return "it is larger than 1 GB";
    const size_t length = (size_t)status.st_size;
    *bytes = api_allocate(r, length + 1, 1);
    while (*bytes && *size < length) {
        const ssize_t count = read(descriptor, *bytes + *size, length - *size);
        if (count < 0 && errno != EINTR) return strerror(errno);
        if (count == 0) break;
        if (count > 0) *size += (size_t)count;
    }
    return NULL;
}

const char *api_read_file(api_reader *r, const cJSON *file, size_t *size)
{
    const char *name = api_read_string(r, file);
    *size = 0;
    if (!name) return NULL;
    if (!r->base_dir) {
        api_refuse(r, file,
                   "the server opens no path from a request; send the contents of \"%.200s\" as \"text\" or \"base64\"",
                   name);
        return NULL;
    }
    char path[PATH_MAX], *bytes = NULL;
    const bool as_given = name[0] == '/' || !r->base_dir[0];
    const int length = snprintf(path, sizeof path, "%s%s%s", as_given ? "" : r->base_dir, as_given ? "" : "/", name);
    errno = ENAMETOOLONG;
    const int descriptor = length < PATH_MAX ? open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    const char *cause = read_descriptor(r, descriptor, &bytes, size);
    if (descriptor >= 0) close(descriptor);
    if (cause) api_refuse(r, file, "cannot read \"%.700s\": %s", path, cause);
    return r->failed ? NULL : bytes;
}

static const char *read_base64(api_reader *r, const cJSON *source, size_t *size)
{
    const char *text = api_read_string(r, source);
    char *decoded = NULL, *bytes = NULL;
    iso_error err;
    const api_pointer pointer = api_pointer_to(r->root, source);
    if (text && api_accept(r, iso_base64_decode(text, &decoded, size, &err), pointer.text, &err))
        bytes = api_allocate(r, *size + 1, 1);
    if (bytes) memcpy(bytes, decoded, *size);
    free(decoded);
    return bytes;
}

const char *api_read_contents(api_reader *r, const cJSON *source, size_t *size)
{
    if (source && strcmp(source->string, "file") == 0) return api_read_file(r, source, size);
    if (source && strcmp(source->string, "base64") == 0) return read_base64(r, source, size);
    const char *text = api_read_string(r, source);
    *size = text ? strlen(text) : 0;
    return text;
}
