#include "libcurl.h"

#include <dlfcn.h>

bool libcurl_load(libcurl *curl, api_problem *problem)
{
    void *library = dlopen("libcurl.so.4", RTLD_LAZY);
    bool found = library;
#define FIND(name) found = found && (curl->name = (__typeof__(curl->name))dlsym(library, "curl_" #name));
    LIBCURL_FUNCTIONS(FIND)
#undef FIND
    return found || fail(problem, 500, "this command needs libcurl: %s", dlerror());
}
