/* The section `boundary`. */
#include "api/job/quantities.h"
#include "api/job/sections.h"

#include <stdint.h>
#include <string.h>

/* The sides that a patch of each dimension has, in the core's order. */
static const char *const side_names[] = {"", "u0 u1", "u0 u1 v0 v1", "u0 u1 v0 v1 w0 w1"};
static const char *const side_names_or_all[] = {"", "all cut u0 u1", "all cut u0 u1 v0 v1",
                                                "all cut u0 u1 v0 v1 w0 w1"};

static iso_selector read_selector_object(api_job *job, const cJSON *value)
{
    api_reader *r = &job->reader;
    iso_selector selector = {0};
    if (!api_read_object(r, value, "patch side where boundary cut")) return selector;
    const cJSON *form = api_require_one(r, value, "side where boundary cut");
    if (!form) return selector;
    if (strcmp(form->string, "side") == 0) {
        const int last_patch = (int)iso_geometry_describe(job->geometry).patch_count - 1;
        selector.kind = ISO_ON_SIDE;
        selector.side.patch = api_read_int(r, api_require(r, value, "patch"), 0, last_patch);
        selector.side.side = api_read_choice(r, form, side_names[job->dim]);
        return selector;
    }
    api_forbid(r, value, "patch", "without \"side\"");
    if (strcmp(form->string, "boundary") != 0) {
        selector.kind = strcmp(form->string, "cut") == 0 ? ISO_ON_CUT : ISO_ON_WHERE;
        selector.where = api_read_expression(r, form, "x y z");
    } else {
        selector.kind = ISO_ON_NUMBER;
        selector.number = api_read_int(r, form, 0, API_MAX_COUNT);
    }
    return selector;
}

static iso_selector read_face_selector(api_job *job, const cJSON *value)
{
    static const char forms[] = "face near where";
    api_reader *r = &job->reader;
    iso_selector selector = {.kind = ISO_ON_ALL};
    if (api_is_word(value, "all")) return selector;
    if (!cJSON_IsObject(value))
        api_expected(r, value, "\"all\", {\"face\": NUMBER}, {\"near\": POINT} or {\"where\": CONDITION} on a part");
    const cJSON *form = api_read_object(r, value, forms) ? api_require_one(r, value, forms) : NULL;
    if (!form) return selector;
    if (strcmp(form->string, "face") == 0)
        return (iso_selector){.kind = ISO_ON_FACE, .number = api_read_int(r, form, 0, API_MAX_COUNT)};
    if (strcmp(form->string, "where") == 0)
        return (iso_selector){.kind = ISO_ON_WHERE, .where = api_read_expression(r, form, "x y z")};
    selector.kind = ISO_ON_NEAR;
    const int count = (int)api_read_array(r, form, 3, 3);
    for (int c = 0; c < count; c++)
        selector.point[c] = api_read_quantity(r, cJSON_GetArrayItem(form, c), API_LENGTH);
    return selector;
}

static iso_selector read_selector(api_job *job, const cJSON *value)
{
    if (job->part.format) return read_face_selector(job, value);
    if (cJSON_IsObject(value)) return read_selector_object(job, value);
    if (!cJSON_IsString(value))
        api_expected(
            &job->reader, value,
            "\"all\", \"cut\", a side such as \"u0\", {\"patch\", \"side\"}, {\"where\"}, {\"cut\"} or {\"boundary\"}");
    const int choice = api_read_choice(&job->reader, value, side_names_or_all[job->dim]);
    if (choice < 2) return (iso_selector){.kind = choice ? ISO_ON_CUT : ISO_ON_ALL};
    return (iso_selector){.kind = ISO_ON_NAME, .side.side = choice - 2};
}

static void read_sides(api_job *job, const cJSON *on, iso_condition *condition)
{
    const bool list = cJSON_IsArray(on);
    const size_t count = list ? api_read_array(&job->reader, on, 1, SIZE_MAX) : 1;
    iso_selector *selectors = api_allocate(&job->reader, count, sizeof *selectors);
    if (!selectors) return;
    const cJSON *item = list ? on->child : on;
    for (size_t i = 0; i < count; i++, item = item->next)
        selectors[i] = read_selector(job, item);
    condition->selector_count = count;
    condition->on = selectors;
}

/* Returns how many are selected. They must ascend, since the core pairs them with a value's entries in that order. */
static int read_components(api_job *job, const cJSON *entry, unsigned *mask)
{
    static const int all[] = {0, 1, 2};
    static const char *const axes[] = {"", "x", "x y", "x y z"};
    api_reader *r = &job->reader;
    if (job->components == 1) {
        api_forbid(r, entry, "components", "on the wave equation, which has one component");
        return 1;
    }
    const cJSON *components = api_value_or(r, entry, "components", cJSON_CreateIntArray(all, job->components));
    const int count = (int)api_read_array(r, components, 1, (size_t)job->components);
    for (int i = 0; i < count; i++) {
        const cJSON *item = cJSON_GetArrayItem(components, i);
        const int component = cJSON_IsString(item) ? api_read_choice(r, item, axes[job->components])
                                                   : api_read_int(r, item, 0, job->components - 1);
        const bool paired = cJSON_IsArray(api_get(entry, "value"));
        if (*mask & 1U << component) api_refuse(r, item, "component %d is listed twice", component);
        if (paired && *mask >> component)
            api_refuse(r, item, "list the components in ascending order, which is that of the entries of \"value\"");
        *mask |= 1U << component;
    }
    return count;
}

const char *api_condition_type(iso_condition_type type)
{
    static const char *const names[] = {"dirichlet", "neumann", "pressure", "force", "mass"};
    return names[type];
}

static void read_value(api_job *job, const cJSON *entry, iso_condition *condition)
{
    api_reader *r = &job->reader;
    if (condition->type == ISO_PAYLOAD) {
        api_forbid(r, entry, "components", "on a mass, which moves with all of them");
        condition->mass = api_read_positive_quantity(r, api_require(r, entry, "value"), API_MASS);
    } else if (condition->type == ISO_PRESSURE) {
        api_forbid(r, entry, "components", "on a pressure, which acts along the normal; use \"neumann\"");
        condition->value = api_read_load(job, api_require(r, entry, "value"), 1, API_PRESSURE);
    } else if (condition->type == ISO_FORCE) {
        const int selected = read_components(job, entry, &condition->components);
        condition->value = api_read_vector_load(job, api_require(r, entry, "value"), selected, API_FORCE, false);
    } else {
        const int selected = read_components(job, entry, &condition->components);
        condition->value = api_read_load(job, api_number_or(r, entry, "value", 0), selected,
                                         condition->type == ISO_DIRICHLET ? API_LENGTH : API_PRESSURE);
    }
}

static iso_condition read_condition(api_job *job, const cJSON *entry)
{
    api_reader *r = &job->reader;
    iso_condition condition = {0};
    if (!api_read_object(r, entry, "type on components value")) return condition;
    condition.type =
        (iso_condition_type)api_read_choice(r, api_require(r, entry, "type"), "dirichlet neumann pressure force mass");
    r->asks_engineering = r->asks_engineering || condition.type > ISO_NEUMANN;
    read_sides(job, api_require(r, entry, "on"), &condition);
    read_value(job, entry, &condition);
    return condition;
}

void api_read_boundary(api_job *job, const cJSON *boundary)
{
    api_reader *r = &job->reader;
    api_enter(r, "%s", "");
    if (!boundary) api_value_or(r, NULL, "boundary", cJSON_CreateArray());
    const size_t count = api_read_array(r, boundary, 0, SIZE_MAX);
    iso_condition *conditions = api_allocate(r, count, sizeof *conditions);
    if (!conditions || !boundary) return;
    job->model_spec.conditions = conditions;
    for (const cJSON *entry = boundary->child; entry; entry = entry->next) {
        api_enter(r, "/boundary/%zu", job->model_spec.condition_count);
        conditions[job->model_spec.condition_count++] = read_condition(job, entry);
    }
}
