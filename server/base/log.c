#include "log.h"

#include "clock.h"
#include "text.h"

#include <stdarg.h>

void log_line(const char *format, ...)
{
    char message[1400], line[1500] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    FILE *out = fmemopen(line, sizeof line, "w");
    if (!out) return;
    const timestamp now = clock_timestamp();
    fprintf(out, "%s ", now.text);
    text_write_plain(out, message);
    fputc('\n', out);
    fclose(out);
    fputs(line, stderr);
}
