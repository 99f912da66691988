#include "sealed.h"

#include "server/base/files.h"

#include <endian.h>
#include <errno.h>
#include <link.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

typedef struct {
    FILE *file; /* NULL only counts */
    size_t size;
    uint32_t sum;
} seal;

/* The program's notes hold the linker's hash of its code. The program is the first object that is visited. */
static int sum_notes(struct dl_phdr_info *program, size_t size, void *context)
{
    (void)size;
    uLong *sum = context;
    for (const ElfW(Phdr) *part = program->dlpi_phdr; part < program->dlpi_phdr + program->dlpi_phnum; part++)
        if (part->p_type == PT_NOTE) /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses so */
            *sum = crc32_z(*sum, (const Bytef *)(program->dlpi_addr + part->p_vaddr), part->p_memsz);
    return 1;
}

static path first_line(void)
{
    uLong build = 0;
    dl_iterate_phdr(sum_notes, &build);
    return path_format("isodyn %s %08lx\n", ISO_VERSION, build);
}

static ssize_t pass_on(void *cookie, const char *bytes, size_t count)
{
    seal *s = cookie;
    s->size += count;
    if (!s->file) return (ssize_t)count;
    s->sum = (uint32_t)crc32_z(s->sum, (const Bytef *)bytes, count);
    return (ssize_t)fwrite(bytes, 1, count, s->file);
}

static bool write_through(seal *s, const char *heading, sealed_writer *write, void *subject)
{
    FILE *out = fopencookie(s, "w", (cookie_io_functions_t){.write = pass_on});
    if (!out) return false;
    const bool written = fputs(heading, out) >= 0 && write(subject, out);
    return fclose(out) == 0 && written;
}

double sealed_size(sealed_writer *write, void *subject)
{
    seal s = {0};
    write_through(&s, "", write, subject);
    return (double)s.size;
}

bool sealed_write(const char *name, sealed_writer *write, void *subject, bool durable, api_problem *problem)
{
    const path heading = first_line();
    seal s = {.file = file_draft(name, problem)};
    if (!s.file) return false;
    if (write_through(&s, heading.text, write, subject) &&
        fwrite(&(uint32_t){htole32(s.sum)}, sizeof s.sum, 1, s.file) == 1 && fflush(s.file) == 0 &&
        (!durable || fdatasync(fileno(s.file)) == 0))
        return file_publish(s.file, name, problem);
    fail_errno(problem, "cannot write %s", name);
    file_discard(s.file, name);
    return false;
}

/* The CRC-32 of any bytes with their own CRC-32 after them, least significant byte first, is this constant. */
static bool is_whole(FILE *in)
{
    static const uLong RESIDUE = 0x2144df1c;
    Bytef block[1 << 16];
    uLong sum = 0;
    for (size_t count; (count = fread(block, 1, sizeof block, in)) > 0;)
        sum = crc32_z(sum, block, count);
    return sum == RESIDUE && !ferror(in);
}

FILE *sealed_open(const char *name, const char **fault)
{
    FILE *in = fopen(name, "rbe");
    *fault = in || errno == ENOENT ? NULL : "it cannot be opened";
    if (!in) return NULL;
    const path own = first_line();
    char line[128];
    if (!is_whole(in) || fseek(in, 0, SEEK_SET) != 0 || !fgets(line, sizeof line, in))
        *fault = "it is damaged";
    else if (strcmp(line, own.text) != 0)
        *fault = "it is from another version of isodyn";
    if (!*fault) return in;
    fclose(in);
    return NULL;
}
