#include "router.h"

#include "server/base/text.h"

#include <inttypes.h>
#include <string.h>

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool take(const char **url, size_t length, char *to, size_t size)
{
    if (length >= size) return false;
    memcpy(to, *url, length);
    to[length] = '\0';
    *url += length;
    return true;
}

static bool matches(const char *pattern, const char *url, request *r)
{
    while (*pattern) {
        if (*pattern == '*') return !starts_with(url, "api/") && take(&url, strlen(url), r->name, sizeof r->name);
        if (starts_with(pattern, "{id}")) {
            char digits[24];
            if (!take(&url, strcspn(url, "/"), digits, sizeof digits) || !(r->id = text_to_id(digits))) return false;
            pattern += strlen("{id}");
        } else if (starts_with(pattern, "{name}")) {
            if (!take(&url, strcspn(url, "/"), r->name, sizeof r->name) || !*r->name) return false;
            pattern += strlen("{name}");
        } else if (*pattern++ != *url++) {
            return false;
        }
    }
    return !*url;
}

bool router_match(const route *routes, request *r, const char *url)
{
    const char *method = strcmp(r->method, "HEAD") == 0 ? "GET" : r->method;
    char allowed[64] = "";
    for (const route *candidate = routes; candidate->method; candidate++) {
        if (!matches(candidate->pattern, url, r)) continue;
        if (strcmp(candidate->method, method) == 0) {
            r->route = candidate;
            return true;
        }
        const size_t used = strlen(allowed);
        if (!strstr(allowed, candidate->method))
            snprintf(allowed + used, sizeof allowed - used, "%s%s", used ? ", " : "", candidate->method);
    }
    if (!*allowed) return fail(&r->problem, 404, "there is nothing at this path; " API_ROOT "/openapi.json lists them");
    reply_header(r, "Allow", "%s", allowed);
    return fail(&r->problem, 405, "this path takes %s", allowed);
}

path router_describe(const request *r)
{
    if (!r->route) return path_format("(no route)");
    const char *pattern = r->route->pattern, *id = strstr(pattern, "{id}");
    if (id) return path_format("%.*s%" PRId64 "%s", (int)(id - pattern), pattern, r->id, id + strlen("{id}"));
    const bool found_file = strchr(pattern, '*') && r->status >= 200 && r->status < 400;
    return found_file ? path_format("/%s", r->name) : path_format("%s", pattern);
}
