/* Tokens, browser sessions and share links. Only the hash of each secret is stored. */
#ifndef SERVER_ACCOUNTS_H
#define SERVER_ACCOUNTS_H

#include "server/base/secret.h"
#include "store.h"

enum { LONGEST_ACCOUNT_NAME = 64, SESSION_SECONDS = 30 * 86400 };

/* Each role may do all that those before it may. */
typedef enum { ROLE_NONE, ROLE_VIEWER, ROLE_MEMBER, ROLE_ADMIN } role;

const char *role_name(role r);
/* ROLE_NONE for an unknown name. */
role role_from(const char *name);

/* A person may have several tokens under one name, and owns the jobs of that name. */
typedef struct {
    int64_t token;
    char name[LONGEST_ACCOUNT_NAME + 1];
    role role;
} account;

/* True from the first token on, even if all are revoked: revoking must never open the server. */
bool accounts_exist(database *db);
secret tokens_add(database *db, const char *name, role r);
/* Revokes the token with that id, or all of that name. Returns how many. */
int tokens_revoke(database *db, const char *name_or_id);
/* `revoked` is NULL for a token that is valid. */
void tokens_each(database *db, void (*visit)(const account *who, const char *created, const char *revoked));
/* These give ROLE_NONE for a secret that is unknown, expired or revoked. */
account tokens_find(database *db, const secret *hash);
account sessions_find(database *db, const secret *hash);

secret sessions_add(database *db, int64_t token);
void sessions_remove(database *db, const secret *hash);

secret shares_add(database *db, int64_t job, int64_t *id);
bool shares_open_job(database *db, const secret *hash, int64_t job);
/* Fails with 404. */
void shares_remove(database *db, int64_t job, const char *key_or_id);
/* Writes {"shares": [{id, created}]}. */
void shares_write(database *db, int64_t job, FILE *out);

#endif
