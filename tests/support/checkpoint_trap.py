"""Catches a worker in the middle of writing a checkpoint, which chance alone would seldom do."""
import os
from pathlib import Path

from .daemon import preloading, until

SOURCE = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
int fdatasync(int file)
{
    static int count;
    char link[64], name[4096] = "";
    struct stat trap;
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    const int is_watched = readlink(link, name, sizeof name - 1) > 0 && strstr(name, getenv("TRAPPED"));
    if (is_watched && stat(getenv("TRAP"), &trap) == 0 && ++count >= trap.st_size && unlink(getenv("TRAP")) == 0) {
        dprintf(creat(getenv("CAUGHT"), 0600), "%d %s\n", getpid(), name);
        raise(SIGSTOP);
    }
    return ((int (*)(int))dlsym(RTLD_NEXT, "fdatasync"))(file);
}
"""


class CheckpointTrap:
    """Daemons that are started with `env` have it in their workers. It watches checkpoints whose names start so."""

    def __init__(self, folder, name):
        self.trap, self.caught = folder / "trap", folder / "caught"
        self.env = {**preloading(SOURCE, folder), "TRAP": str(self.trap), "CAUGHT": str(self.caught),
                    "TRAPPED": f"/checkpoint/{name}"}

    def set(self, count=1):
        """The first worker to reach its count-th checkpoint from now on freezes, before that takes effect."""
        self.caught.write_text("")
        (self.trap.parent / "next").write_bytes(bytes(count))
        (self.trap.parent / "next").rename(self.trap)

    def wait(self, share):
        """The id of the frozen worker, which has written this share of its checkpoint."""
        worker, draft = until(self.caught.read_text).rstrip("\n").split(" ", 1)
        os.truncate(draft, int(share * Path(draft).stat().st_size))
        return int(worker)
