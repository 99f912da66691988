#include "options.h"

#include "api/job/words.h"
#include "console.h"
#include "server/base/text.h"

#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 32, FIRST_CODE = 256, LARGEST_COUNT = 1 << 30 };

static bool wants_json;

void options_note_format(int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
        wants_json = wants_json || strcmp(argv[i], "--json") == 0;
}

int usage_error(const command *self, const char *format, ...)
{
    api_problem problem;
    char complaint[sizeof problem.detail];
    va_list values;
    va_start(values, format);
    vsnprintf(complaint, sizeof complaint, format, values);
    va_end(values);
    if (wants_json) {
        fail(&problem, 400, "%s", complaint);
        text_copy(problem.title, sizeof problem.title, "Bad command line");
        return console_problem(&problem, true);
    }
    const char *space = self ? " " : "", *name = self ? self->name : "";
    fprintf(stderr, "isodyn%s%s: ", space, name);
    text_write_plain(stderr, complaint);
    fprintf(stderr, "\nTry 'isodyn%s%s --help'.\n", space, name);
    return EXIT_BAD_INPUT;
}

static int unknown_option(const command *self, const option *options, const char *typed)
{
    char known[512] = "help", advice[sizeof known], name[64];
    for (const option *o = options; o->name; o++)
        if (o->help) snprintf(known + strlen(known), sizeof known - strlen(known), " %s", o->name);
    const char *bare = typed + strspn(typed, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(bare, "="), bare);
    if (api_words_find(known, name) >= 0) return usage_error(self, "--%s takes no value", name);
    api_words_advise(known, name, advice, sizeof advice);
    return usage_error(self, "unknown option %s; %s", typed, advice);
}

const char *environment_or(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && *value ? value : fallback;
}

static void print_help(const command *self, const option *options)
{
    printf("Usage: isodyn %s%s%s [OPTION]...\n%s\n\n", self->name, *self->operands ? " " : "", self->operands,
           self->summary ? self->summary : "");
    for (const option *o = options; o->name; o++) {
        char left[64];
        snprintf(left, sizeof left, "--%s %s", o->name, o->value ? o->value : "");
        if (o->help) printf("  %-26s%s\n", left, o->help);
    }
}

/* A positive number, times the scale of the unit letter that may follow it. */
static bool read_quantity(const char *text, const char *units, const double *scales, double *value)
{
    char *end;
    *value = strtod(text, &end);
    const char *unit = *end ? strchr(units, *end) : NULL;
    if (unit) *value *= scales[unit - units], end++;
    return !*end && *value > 0 && *value < 1e18;
}

/* Stores an option's value. If it is wrong, returns what was expected. */
static const char *assign(const option *o, const char *text)
{
    static const double sizes[] = {0x1p10, 0x1p20, 0x1p30, 0x1p40}, times[] = {1, 60, 3600, 86400};
    if (o->flag) {
        *o->flag = true;
    } else if (o->text) {
        *o->text = text;
        if (!*text) return "a value";
    } else if (o->count) {
        const int64_t count = text_to_id(text);
        if (count < 1 || count > LARGEST_COUNT) return "a whole number from 1 up";
        *o->count = (int)count;
    } else if (o->bytes) {
        if (!read_quantity(text, "KMGT", sizes, o->bytes) || *o->bytes < 1) return "a size such as 512M or 4G";
    } else if (!read_quantity(text, "smhd", times, o->seconds)) {
        return "a time such as 90s, 30m or 12h";
    }
    return NULL;
}

static int check_operands(const command *self, const arguments *parsed, int count)
{
    if (count < parsed->least) return usage_error(self, "expected %s", self->operands);
    if (count > parsed->most) return usage_error(self, "unexpected argument '%s'", parsed->operands[parsed->most]);
    return 0;
}

bool options_parse(const command *self, const option *options, int argc, char **argv, arguments *parsed)
{
    struct option table[MOST_OPTIONS + 2] = {{"help", no_argument, NULL, 'h'}};
    for (int i = 0; i < MOST_OPTIONS && options[i].name; i++)
        table[i + 1] =
            (struct option){options[i].name, options[i].flag ? no_argument : required_argument, NULL, FIRST_CODE + i};

    parsed->status = 0;
    for (int code; !parsed->status && (code = getopt_long(argc, argv, ":h", table, NULL)) != -1;) {
        if (code == 'h') {
            print_help(self, options);
            return false;
        }
        if (code == ':') {
            parsed->status = usage_error(self, "%s needs a value", argv[optind - 1]);
        } else if (code == '?' && optopt > 0 && optopt < FIRST_CODE) {
            parsed->status = usage_error(self, "unknown option -%c", optopt);
        } else if (code == '?') {
            parsed->status = unknown_option(self, options, argv[optind - 1]);
        } else {
            const option *o = &options[code - FIRST_CODE];
            const char *expected = assign(o, optarg ? optarg : "");
            if (expected) parsed->status = usage_error(self, "--%s is '%s'; expected %s", o->name, optarg, expected);
        }
    }
    parsed->operands = argv + optind;
    if (!parsed->status) parsed->status = check_operands(self, parsed, argc - optind);
    return parsed->status == 0;
}
