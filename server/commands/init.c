/* isodyn init: prints a first job for a geometry file or a CAD part. */
#include "commands.h"

#include "server/base/files.h"
#include "server/base/json.h"
#include "server/base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* By dimension: a mesh that gives good frequencies in a second or two. */
static const struct {
    int degree;
    double functions;
} MESHES[ISO_MAX_DIM] = {{3, 200}, {3, 3000}, {2, 3000}};

typedef struct {
    const char *file, *unit, *material;
    const cJSON *summary;
} first_job;

/* About how many functions the patches have when each knot span is cut so often. */
static double count_functions(const cJSON *summary, int degree, int subdivisions)
{
    double sum = 0;
    const cJSON *patch;
    cJSON_ArrayForEach (patch, json_get(summary, "patches")) {
        double product = 1;
        const cJSON *points, *own_degree = cJSON_GetArrayItem(json_get(patch, "degree"), 0);
        cJSON_ArrayForEach (points, json_get(patch, "control_points")) {
            product *= (points->valuedouble - cJSON_GetNumberValue(own_degree)) * subdivisions + degree;
            own_degree = own_degree ? own_degree->next : NULL;
        }
        sum += product;
    }
    return sum > 0 ? sum : INFINITY;
}

static void write_discretization(FILE *out, const cJSON *summary)
{
    const int mesh = (int)fmin(fmax(json_number(summary, "dimension", 1), 1), ISO_MAX_DIM) - 1;
    int subdivisions = 1;
    while (count_functions(summary, MESHES[mesh].degree, subdivisions + 1) <= MESHES[mesh].functions)
        subdivisions++;
    fprintf(out, "  \"discretization\": {\"degree\": %d, \"subdivisions\": %d},\n", MESHES[mesh].degree, subdivisions);
    fputs("  \"methods\": [{\"mass\": \"consistent\"}],\n", out);
}

/* A job's paths start from the job's own folder. So the file keeps the name that it was given only if standard output
 * is a file from whose folder that name leads to it. */
static path path_from_job(const char *file)
{
    path output = {""}, absolute = {""};
    struct stat given, found;
    const bool is_file = readlink("/proc/self/fd/1", output.text, sizeof output.text - 1) > 0 && output.text[0] == '/';
    const path folder = path_folder(output.text), from_job = path_format("%s/%s", folder.text, file);
    const bool same = is_file && stat(file, &given) == 0 && stat(from_job.text, &found) == 0 &&
                      given.st_dev == found.st_dev && given.st_ino == found.st_ino;
    return same || !realpath(file, absolute.text) ? path_format("%s", file) : absolute;
}

static void write_name(FILE *out, const char *file)
{
    char name[200];
    const char *slash = strrchr(file, '/');
    text_copy(name, sizeof name, slash ? slash + 1 : file);
    char *dot = strrchr(name, '.');
    if (dot && dot != name) *dot = '\0';
    json_write_string(out, name);
}

static void write_job(FILE *out, const first_job *job)
{
    const path file = path_from_job(job->file);
    const bool is_part = json_get(job->summary, "part");
    fputs("{\n  \"name\": ", out);
    write_name(out, job->file);
    fputs(",\n  \"geometry\": {\"file\": ", out);
    json_write_string(out, file.text);
    if (job->unit) {
        fputs(", \"unit\": ", out);
        json_write_string(out, job->unit);
    }
    if (json_get(job->summary, "solids")) fputs(", \"solid\": 0", out);
    fputs("},\n", out);
    if (job->material) {
        fputs("  \"physics\": {\"material\": ", out);
        json_write_string(out, job->material);
        fputs("},\n", out);
    }
    fputs("  \"boundary\": [],\n", out);
    if (is_part)
        fputs("  \"discretization\": {\"accuracy\": 0.03},\n", out);
    else
        write_discretization(out, job->summary);
    /* A free solid's first six modes are its rigid motions. */
    fprintf(out, "  \"spectrum\": {\"lowest\": %d, \"modes\": %d}\n}\n", job->material ? 12 : 10,
            job->material ? 12 : 10);
}

/* Fills in what a part cannot run without, and says so. */
static void assume(first_job *job)
{
    const cJSON *part = json_get(job->summary, "part");
    const int solids = cJSON_GetArraySize(json_get(job->summary, "solids"));
    if (part && !job->material) {
        job->material = "steel";
        fputs("The job assumes steel; --material chooses another.\n", stderr);
    }
    if (part && !json_get(part, "unit") && !job->unit) {
        job->unit = "mm";
        fputs("The file states no unit, so the job assumes millimetres; --unit chooses another.\n", stderr);
    }
    if (solids)
        fprintf(stderr, "The file holds %d solids. The job takes the first; \"solid\" chooses another.\n", solids);
}

/* The job is printed only if it passes the check that `run` would make. */
static bool print_job(const first_job *job, api_problem *problem)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) write_job(out, job);
    cJSON *document = NULL, *summary = NULL;
    if (out && fclose(out) == 0)
        document = api_parse(text, size, problem);
    else
        fail_memory(problem);
    if (document) summary = api_validate(document, &(api_options){.base_dir = "."}, ISO_CHECKED, problem);
    const bool ok = summary;
    if (ok) fputs(text, stdout);
    cJSON_Delete(summary);
    cJSON_Delete(document);
    free(text);
    return ok;
}

int command_init(const command *self, int argc, char **argv)
{
    bool json = false;
    first_job job = {0};
    const option options[] = {
        {"material", "NAME", "such as steel or aluminium (default: steel for a part; else the wave equation)",
         .text = &job.material},
        {"unit", "UNIT", "the unit of the file's lengths, such as mm or in (default: what it states)",
         .text = &job.unit},
        {"json", NULL, "print a problem as JSON too", .flag = &json},
        {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    job.file = parsed.operands[0];
    if (strcmp(job.file, "-") == 0) return usage_error(self, "the job must name a file, so give one in place of -");

    api_problem problem;
    size_t size;
    char *bytes = file_read(job.file, &size, &problem);
    cJSON *summary = bytes ? api_describe_geometry(bytes, size, &problem) : NULL;
    free(bytes);
    job.summary = summary;
    if (summary) assume(&job);
    const bool ok = summary && print_job(&job, &problem);
    cJSON_Delete(summary);
    return ok ? EXIT_SUCCESS : console_problem(&problem, json);
}
