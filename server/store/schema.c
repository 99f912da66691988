/* The tables. PRAGMA user_version counts the migrations that a database has had. To change the schema, append one,
 * and never edit one that has been released. tests/server/schemas has a dump of each released version. */
#include "sql.h"

#include <sys/stat.h>

enum { APPLICATION_ID = 0x69736f64 }; /* "isod" */

static const char VERSION_1[] =
    "CREATE TABLE jobs (\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),\n"
    "  owner TEXT NOT NULL, name TEXT NOT NULL, notes TEXT NOT NULL,\n"
    "  tags TEXT NOT NULL,                  -- a JSON array\n"
    "  created TEXT NOT NULL, started TEXT, finished TEXT,\n"
    "  error TEXT,                          -- a problem document\n"
    "  is_sweep INTEGER NOT NULL, run_count INTEGER NOT NULL, runs_ended INTEGER NOT NULL DEFAULT 0,\n"
    "  revision INTEGER NOT NULL DEFAULT 0, -- of the partial result\n"
    "  idempotency_key TEXT, body_hash TEXT);\n"
    "CREATE INDEX jobs_by_state ON jobs (state);\n"
    "CREATE INDEX jobs_by_owner ON jobs (owner);\n"
    "CREATE UNIQUE INDEX jobs_by_key ON jobs (owner, idempotency_key) WHERE idempotency_key IS NOT NULL;\n"

    "CREATE TABLE job_tags (tag TEXT, job INTEGER REFERENCES jobs ON DELETE CASCADE,\n"
    "  PRIMARY KEY (tag, job)) WITHOUT ROWID;\n"
    "CREATE INDEX job_tags_by_job ON job_tags (job);\n"
    "CREATE VIRTUAL TABLE job_search USING fts5 (name, notes, tags, content = jobs, content_rowid = id,\n"
    "  tokenize = trigram, columnsize = 0);\n"
    "CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN\n"
    "  INSERT OR IGNORE INTO job_tags SELECT value, new.id FROM json_each(new.tags);\n"
    "  INSERT INTO job_search (rowid, name, notes, tags) VALUES (new.id, new.name, new.notes, new.tags);\n"
    "END;\n"
    "CREATE TRIGGER job_edited AFTER UPDATE OF name, notes, tags ON jobs BEGIN\n"
    "  DELETE FROM job_tags WHERE job = old.id;\n"
    "  INSERT OR IGNORE INTO job_tags SELECT value, new.id FROM json_each(new.tags);\n"
    "  INSERT INTO job_search (job_search, rowid, name, notes, tags)\n"
    "    VALUES ('delete', old.id, old.name, old.notes, old.tags);\n"
    "  INSERT INTO job_search (rowid, name, notes, tags) VALUES (new.id, new.name, new.notes, new.tags);\n"
    "END;\n"
    "CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN\n"
    "  INSERT INTO job_search (job_search, rowid, name, notes, tags)\n"
    "    VALUES ('delete', old.id, old.name, old.notes, old.tags);\n"
    "  DELETE FROM documents WHERE kind IN ('job', 'resolved job') AND subject = old.id;\n"
    "END;\n"

    "CREATE TABLE runs (                    -- one for a plain job, and one for each run of a sweep\n"
    "  id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, position INTEGER NOT NULL,\n"
    "  state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),\n"
    "  owner TEXT NOT NULL, turn INTEGER NOT NULL,\n"
    "  executor TEXT, ticket TEXT,          -- of the attempt that is running\n"
    "  crashes INTEGER NOT NULL DEFAULT 0, error TEXT,\n"
    "  UNIQUE (job, position));\n"
    "CREATE INDEX runs_queued ON runs (owner, turn) WHERE state = 'queued';\n"
    "CREATE INDEX runs_running ON runs (owner) WHERE state = 'running';\n"
    "CREATE TRIGGER run_deleted AFTER DELETE ON runs BEGIN\n"
    "  DELETE FROM documents WHERE kind IN ('values', 'result', 'partial') AND subject = old.id;\n"
    "END;\n"
    "CREATE TABLE owners (name TEXT PRIMARY KEY, last_served INTEGER NOT NULL) WITHOUT ROWID;\n"

    "CREATE TABLE documents (               -- JSON of any size, in pieces\n"
    "  kind TEXT NOT NULL, subject INTEGER NOT NULL, position INTEGER NOT NULL, piece BLOB NOT NULL,\n"
    "  UNIQUE (kind, subject, position));\n"
    "CREATE TABLE methods (run INTEGER REFERENCES runs ON DELETE CASCADE, method INTEGER, label TEXT NOT NULL,\n"
    "  PRIMARY KEY (run, method)) WITHOUT ROWID;\n"
    "CREATE TABLE spectra (run INTEGER REFERENCES runs ON DELETE CASCADE, method INTEGER,\n"
    "  part TEXT,                           -- lowest, highest or full\n"
    "  position INTEGER, eigenvalue REAL, fidelity REAL,\n"
    "  PRIMARY KEY (run, method, part, position)) WITHOUT ROWID;\n"
    "CREATE TABLE histories (run INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, method INTEGER NOT NULL,\n"
    "  block INTEGER NOT NULL, position INTEGER NOT NULL, name TEXT NOT NULL,\n"
    "  samples TEXT NOT NULL,               -- a JSON array: this block of the series\n"
    "  UNIQUE (run, method, block, position));\n"
    "CREATE TABLE files (run INTEGER REFERENCES runs ON DELETE CASCADE, name TEXT, size INTEGER NOT NULL,\n"
    "  PRIMARY KEY (run, name)) WITHOUT ROWID;\n"
    "CREATE TABLE geometries (id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  name TEXT NOT NULL, owner TEXT NOT NULL, created TEXT NOT NULL);\n"

    "CREATE TABLE tokens (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL,\n"
    "  role TEXT NOT NULL CHECK (role IN ('viewer', 'member', 'admin')),\n"
    "  hash TEXT NOT NULL UNIQUE, created TEXT NOT NULL, revoked TEXT);\n"
    "CREATE TABLE sessions (hash TEXT PRIMARY KEY, token INTEGER NOT NULL REFERENCES tokens,\n"
    "  expires INTEGER NOT NULL) WITHOUT ROWID;\n"
    "CREATE TABLE shares (id INTEGER PRIMARY KEY AUTOINCREMENT,\n"
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, hash TEXT NOT NULL UNIQUE, created TEXT NOT NULL);\n"
    "CREATE INDEX shares_by_job ON shares (job);\n";

/* The list shows a plain job's unknowns, which its result gives before any text of the user's, and the first method's
 * lowest eigenvalue that is no rigid motion's zero or its round-off. */
#define SET_FIGURES                                                                                                    \
    "UPDATE jobs SET\n"                                                                                                \
    "  dofs = (SELECT CAST(substr(CAST(piece AS TEXT), instr(CAST(piece AS TEXT), '\"dofs\":') + 7, 20) AS INTEGER)\n" \
    "    FROM runs r CROSS JOIN documents d ON d.kind = 'result' AND d.subject = r.id AND d.position = 0\n"            \
    "    WHERE r.job = jobs.id),\n"                                                                                    \
    "  eigenvalue = (SELECT min(eigenvalue) FROM (SELECT s.eigenvalue, max(s.eigenvalue) OVER () AS top\n"             \
    "    FROM runs r CROSS JOIN spectra s ON s.run = r.id AND s.method = 0 AND s.part <> 'highest' AND s.position < "  \
    "16\n"                                                                                                             \
    "    WHERE r.job = jobs.id) WHERE eigenvalue > max(0, 1e-10 * top))\n"                                             \
    "  WHERE state = 'succeeded' AND NOT is_sweep"
#define LISTED_FIGURES                                                                                                 \
    "ALTER TABLE jobs ADD COLUMN dofs INTEGER;\n"                                                                      \
    "ALTER TABLE jobs ADD COLUMN eigenvalue REAL;\n" SET_FIGURES ";\n"                                                 \
    "CREATE TRIGGER job_succeeded AFTER UPDATE OF state ON jobs WHEN new.state = 'succeeded' BEGIN\n" SET_FIGURES      \
    " AND id = new.id;\nEND;\n"

/* The answers in an engineer's terms. Accelerations, stresses, forces and energies are series in `histories`. */
#define ENGINEERING_RESULTS                                                                                            \
    "CREATE TABLE peaks (run INTEGER REFERENCES runs ON DELETE CASCADE, method INTEGER,\n"                             \
    "  quantity TEXT,                       -- displacement or von_mises\n"                                            \
    "  value REAL, time REAL, x REAL, y REAL, z REAL, singular TEXT,\n"                                                \
    "  PRIMARY KEY (run, method, quantity)) WITHOUT ROWID;\n"                                                          \
    "CREATE VIEW frequencies AS\n"                                                                                     \
    "  SELECT run, method, part, position, sqrt(max(eigenvalue, 0)) / (2 * pi()) AS hertz FROM spectra;\n"

/* A deleted job is hidden at once, and its rows are then erased a few at a time. */
static const char VERSION_2[] = "ALTER TABLE jobs ADD COLUMN deleted INTEGER NOT NULL DEFAULT 0;\n"
                                "CREATE INDEX jobs_deleted ON jobs (state) WHERE deleted;\n"
                                "ALTER TABLE jobs ADD COLUMN disk REAL NOT NULL DEFAULT 0;\n" /* estimated bytes */
                                "CREATE INDEX jobs_unfinished ON jobs (state, disk, runs_ended, run_count) WHERE state "
                                "IN ('queued', 'running');\n" LISTED_FIGURES ENGINEERING_RESULTS;

static const char *const MIGRATIONS[] = {VERSION_1, VERSION_2};
enum { LATEST = sizeof MIGRATIONS / sizeof *MIGRATIONS };

static int64_t checked_version(database *db, const char *file)
{
    /* One statement, so that another process's migration cannot fall between the three. */
    sqlite3_stmt *query = sql_query(db,
                                    "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) "
                                    "FROM pragma_user_version, pragma_application_id",
                                    "");
    if (!sql_row(db, query)) return 0;
    const int64_t version = sqlite3_column_int64(query, 0);
    const bool empty = version == 0 && sqlite3_column_int(query, 2) == 0;
    if (version > LATEST)
        sql_fail(db, 409, "%s has schema version %lld, from a newer isodyn; this one reads up to version %d", file,
                 (long long)version, LATEST);
    if (!empty && (version < 1 || sqlite3_column_int(query, 1) != APPLICATION_ID))
        sql_fail(db, 409, "%s is not an isodyn database", file);
    sql_reset_all(db);
    return version;
}

/* Each step and its version number are one transaction. The version is read again inside it, in case another process
 * has made the step first. */
static int64_t migrate_once(database *db, const char *file)
{
    sql_script(db, "BEGIN IMMEDIATE");
    int64_t version = checked_version(db, file);
    if (!db->failed && version < LATEST) {
        sql_script(db, MIGRATIONS[version++]);
        const path stamp =
            path_format("PRAGMA user_version = %d; PRAGMA application_id = %d", (int)version, APPLICATION_ID);
        sql_script(db, stamp.text);
    }
    sql_script(db, "COMMIT");
    return version;
}

/* Closing would copy a log into the database. An empty log was made by opening it, and closing takes that away. */
static void leave_untouched(database *db, const char *file)
{
    const path log = path_format("%s-wal", file);
    struct stat about;
    if (stat(log.text, &about) == 0 && about.st_size > 0)
        sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
}

void schema_prepare(database *db, const char *file)
{
    int64_t version = checked_version(db, file);
    if (db->failed) leave_untouched(db, file);
    if (version == 0) sql_script(db, "PRAGMA auto_vacuum = INCREMENTAL"); /* see store_shrink */
    sql_script(db, "PRAGMA journal_mode = WAL");
    while (!db->failed && version < LATEST)
        version = migrate_once(db, file);
}
