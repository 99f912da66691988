/* isodyn token and isodyn backup: they work on the data folder itself, whether or not a daemon is serving it. */
#include "commands.h"

#include "server/base/text.h"
#include "server/store/accounts.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static bool add_token(store *data, const char *name, role r, api_problem *problem)
{
    database *db = store_write(data);
    const secret token = tokens_add(db, name, r);
    if (!store_end(db, problem)) return false;
    puts(token.text);
    return true;
}

static void print_token(const account *who, const char *created, const char *revoked)
{
    printf("%-5" PRId64 "%-24s %-8s%-12.10s%.10s\n", who->token, who->name, role_name(who->role), created,
           revoked ? revoked : "-");
}

static bool list_tokens(store *data, api_problem *problem)
{
    printf("%-5s%-24s %-8s%-12s%s\n", "ID", "NAME", "ROLE", "CREATED", "REVOKED");
    database *db = store_read(data);
    tokens_each(db, print_token);
    return store_end(db, problem);
}

typedef struct {
    const char *name_or_id;
    int count;
} revocation;

static void mark_revoked(void *context, database *db)
{
    revocation *r = context;
    r->count = tokens_revoke(db, r->name_or_id);
}

static bool revoke_tokens(store *data, const char *name_or_id, api_problem *problem)
{
    revocation done = {name_or_id, 0};
    if (!store_insist(data, mark_revoked, &done, problem)) return false;
    const int count = done.count;
    if (!count)
        return fail(problem, 400, "no valid token has the name or id '%s'; see 'isodyn token list'", name_or_id);
    printf("revoked %d token%s\n", count, count == 1 ? "" : "s");
    return true;
}

int command_token(const command *self, int argc, char **argv)
{
    const char *folder = DEFAULT_DATA, *role_text = "member";
    const option options[] = {
        {"role", "ROLE", "of a new token: admin, member (the default) or viewer", .text = &role_text},
        DATA_OPTION(folder),
        {0}};
    arguments parsed = {.least = 1, .most = 2};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;
    const char *action = parsed.operands[0], *name = parsed.operands[1];
    const bool adding = strcmp(action, "add") == 0, listing = strcmp(action, "list") == 0;
    if (name ? !adding && strcmp(action, "revoke") != 0 : !listing)
        return usage_error(self, "expected %s", self->operands);
    if (role_from(role_text) == ROLE_NONE)
        return usage_error(self, "--role is '%s'; expected admin, member or viewer", role_text);
    if (name && adding && (!isalpha((unsigned char)*name) || !text_is_word(name, LONGEST_ACCOUNT_NAME, "._-@")))
        return usage_error(self, "a name starts with a letter and has up to %d ASCII letters, digits and . _ - @",
                           LONGEST_ACCOUNT_NAME);

    api_problem problem;
    store *data = secret_start(&problem) ? store_open(folder, adding ? STORE_CREATE : STORE_EXISTING, &problem) : NULL;
    const bool ok = data && (!name    ? list_tokens(data, &problem)
                             : adding ? add_token(data, name, role_from(role_text), &problem)
                                      : revoke_tokens(data, name, &problem));
    store_close(data);
    return ok ? EXIT_SUCCESS : console_problem(&problem, false);
}

int command_backup(const command *self, int argc, char **argv)
{
    const char *folder = DEFAULT_DATA;
    const option options[] = {DATA_OPTION(folder), {0}};
    arguments parsed = {.least = 1, .most = 1};
    if (!options_parse(self, options, argc, argv, &parsed)) return parsed.status;

    api_problem problem;
    store *data = store_open(folder, STORE_EXISTING, &problem);
    const bool ok = data && store_back_up(data, parsed.operands[0], &problem);
    store_close(data);
    if (!ok) return console_problem(&problem, false);
    printf("Backed up. To restore: isodyn serve --data %s\n", parsed.operands[0]);
    return EXIT_SUCCESS;
}
