#include "machine.h"

#include "files.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/vfs.h>
#include <unistd.h>

/* The first line of a file that starts with `start`, without that start or the newline. Empty if there is none. */
static path line_after(const char *file, const char *start)
{
    path line, found = {""};
    FILE *in = fopen(file, "re");
    if (!in) return found;
    while (!*found.text && fgets(line.text, sizeof line.text, in)) {
        line.text[strcspn(line.text, "\n")] = '\0';
        if (strncmp(line.text, start, strlen(start)) == 0) found = path_format("%s", line.text + strlen(start));
    }
    fclose(in);
    return found;
}

int machine_cores(void)
{
    cpu_set_t allowed;
    const long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (int)count : 1;
}

static double lesser_limit(double bytes, const char *file)
{
    const path line = line_after(file, "");
    const double limit = strtod(line.text, NULL); /* "max" gives 0 */
    return limit > 0 && limit < bytes ? limit : bytes;
}

double machine_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = lesser_limit(bytes, "/sys/fs/cgroup/memory/memory.limit_in_bytes");
    for (path group = line_after("/proc/self/cgroup", "0::"); *group.text == '/'; group = path_folder(group.text)) {
        const path file = path_format("/sys/fs/cgroup%s/memory.max", group.text);
        bytes = lesser_limit(bytes, file.text);
        if (!group.text[1]) break;
    }
    return bytes;
}

double machine_memory_used(void)
{
    path line = line_after("/proc/self/statm", "");
    char *next = line.text;
    double pages[3]; /* mapped, resident, shared */
    for (int i = 0; i < 3; i++)
        pages[i] = strtod(next, &next);
    return (pages[1] - pages[2]) * (double)sysconf(_SC_PAGESIZE);
}

const char *machine_network_file_system(const char *folder)
{
    /* The numbers are those of statfs(2), and of each file system that is not part of Linux. */
    static const struct {
        unsigned type;
        const char *name;
    } known[] = {{0x6969, "NFS"},        {0x517b, "SMB"},      {0xff534d42, "CIFS"},   {0xfe534d42, "SMB2"},
                 {0x0bd00bd0, "Lustre"}, {0x47504653, "GPFS"}, {0x19830326, "BeeGFS"}, {0x00c36400, "Ceph"},
                 {0xaad7aaea, "PanFS"},  {0x01161970, "GFS2"}, {0x7461636f, "OCFS2"},  {0x5346414f, "AFS"},
                 {0x6b414653, "AFS"},    {0x01021997, "9P"},   {0x65735546, "FUSE"}};
    struct statfs about = {0};
    statfs(folder, &about);
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if ((unsigned)about.f_type == known[i].type) return known[i].name;
    return NULL;
}
