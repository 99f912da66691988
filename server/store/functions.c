/* Functions that we add to SQL. */
#include "sql.h"

#include <locale.h>
#include <stdlib.h>
#include <wctype.h>

/* Gives UTF-16, which SQLite converts. Going by way of the capital makes the two small forms of sigma agree. */
static void fold_case(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    (void)count;
    const locale_t unicode = sqlite3_user_data(call);
    const uint16_t *text = sqlite3_value_text16(arguments[0]);
    const int bytes = sqlite3_value_bytes16(arguments[0]);
    uint16_t *folded = text ? malloc((size_t)bytes + 1) : NULL;
    if (!folded) {
        if (text) sqlite3_result_error_nomem(call);
        return;
    }
    for (int i = 0; i < bytes / 2; i++)
        folded[i] = (uint16_t)towlower_l(towupper_l(text[i], unicode), unicode);
    sqlite3_result_text16(call, folded, bytes, free);
}

static void free_locale(void *locale)
{
    freelocale(locale);
}

void sql_add_functions(database *db)
{
    locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    if (!unicode) unicode = newlocale(LC_CTYPE_MASK, "C", NULL);
    if (!unicode || sqlite3_create_function_v2(db->handle, "fold_case", 1, SQLITE_UTF16 | SQLITE_DETERMINISTIC, unicode,
                                               fold_case, NULL, NULL, free_locale) != SQLITE_OK)
        sql_fail(db, 500, "out of memory");
}
