/* What this process may use of the machine, and what it does use. */
#ifndef SERVER_MACHINE_H
#define SERVER_MACHINE_H

int machine_cores(void);
/* Bytes: the machine's memory, or the limit of this process's control group if that is less. */
double machine_memory(void);
/* Bytes of this process that are resident and belong to no file. */
double machine_memory_used(void);
/* The name of the file system that holds a folder, if that is a network's or a cluster's; otherwise NULL. */
const char *machine_network_file_system(const char *folder);

#endif
