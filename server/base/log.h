#ifndef SERVER_LOG_H
#define SERVER_LOG_H

/* Writes the time and one line to standard error, in one piece. Control characters become spaces. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
