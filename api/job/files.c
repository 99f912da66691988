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

static const char *read_file(api_reader *r, const cJSON *file, size_t *size)
{
    const char *name = api_read_string(r, file);
    *size = 0;
    if (!name) return NULL;
    if (!r->base_dir) {
        api_refuse(r, file, "the server opens no path from a request; send the contents of \"%.200s\" as \"text\"",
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

const char *api_read_contents(api_reader *r, const cJSON *source, size_t *size)
{
    if (source && strcmp(source->string, "file") == 0) return read_file(r, source, size);
    const char *text = api_read_string(r, source);
    *size = text ? strlen(text) : 0;
    return text;
}

/* Turns a string that names a file into that file's text. */
static void replace_by_contents(api_reader *r, cJSON *file)
{
    size_t size;
    char *text = NULL;
    iso_error err;
    const char *bytes = read_file(r, file, &size);
    if (!bytes) return;
    const api_pointer pointer = api_pointer_to(r->root, file);
    if (api_accept(r, iso_text_decode(bytes, size, &text, NULL, &err), pointer.text, &err) &&
        !cJSON_SetValuestring(file, text))
        r->failed = !api_no_memory(r->problem);
    free(text);
}

static bool names_a_file(const char *pointer)
{
    return strcmp(pointer, "/geometry/file") == 0 || strcmp(pointer, "/matrices/stiffness/file") == 0 ||
           strcmp(pointer, "/matrices/mass/file") == 0;
}

/* The key ends in "file", which is as long as "text". */
static void rename_to_text(cJSON *member)
{
    memcpy(member->string + strlen(member->string) - strlen("text"), "text", sizeof "text");
}

/* `object` stands at `pointer` in the job, or will in a run of its sweep. */
static void inline_below(api_reader *r, cJSON *object, const char *pointer)
{
    if (!cJSON_IsObject(object)) return;
    for (cJSON *member = object->child; member; member = member->next) {
        api_pointer below = {""};
        api_pointer_extend(&below, pointer);
        api_pointer_add_key(&below, member->string);
        if (!names_a_file(below.text)) {
            inline_below(r, member, below.text);
        } else if (!api_get(object, "text")) { /* a job with both is left for validation to refuse */
            replace_by_contents(r, member);
            if (!r->failed) rename_to_text(member);
        }
    }
}

bool api_inline_files(cJSON *job, const char *base_dir, api_problem *problem)
{
    api_reader r = {.root = job, .base_dir = base_dir, .problem = problem};
    cJSON *sweep = api_get(job, "sweep");
    inline_below(&r, job, "");
    for (cJSON *axis = cJSON_IsObject(sweep) ? sweep->child : NULL; axis; axis = axis->next) {
        if (!cJSON_IsArray(axis)) continue;
        const bool files = names_a_file(axis->string);
        for (cJSON *value = axis->child; value; value = value->next) {
            if (!files)
                inline_below(&r, value, axis->string);
            else if (!cJSON_IsNull(value))
                replace_by_contents(&r, value);
        }
        if (files && !r.failed) rename_to_text(axis);
    }
    api_reader_free(&r);
    return !r.failed;
}
