"""sbatch, squeue and scancel for faults that a one-node cluster cannot show. Jobs pend until a test runs them."""
import os
import subprocess

# Each call is noted in `calls`. A test's script in `COMMAND.before` or `COMMAND.after` runs around the real work.
# A cluster is a file with a line for each job.
SCRIPT = r"""#!/bin/sh
cd "$(dirname "$0")" || exit
command=$(basename "$0") cluster=${SLURM_CLUSTERS:-local}
[ "$1" = --version ] && exit
[ "$command" = sbatch ] && cluster=${SBATCH_CLUSTERS:-$cluster}
echo "$command $*" >>calls
for word; do
    case $previous in -M | --clusters) cluster=$word ;; esac
    case $word in
    --clusters=*) cluster=${word#*=} ;;
    -M?*) cluster=${word#-M} ;;
    --job-name=* | --name=*) name=${word#*=} ;;
    esac
    previous=$word
done
touch "$cluster.jobs"
[ ! -e "$command.before" ] || . "./$command.before"
case $command in
sbatch) echo "$word" >script && echo "$name PENDING Priority" >>"$cluster.jobs" ;;
squeue) echo "CLUSTER: $cluster" && cat "$cluster.jobs" ;;
scancel) sed -i "s/^$name .*/$name CANCELLED None/" "$cluster.jobs" ;;
esac
[ ! -e "$command.after" ] || . "./$command.after"
[ "$command" != sbatch ] || echo "7;$cluster"
"""


class ScriptedSlurm:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        (folder / "calls").touch()
        for command in ("sbatch", "squeue", "scancel"):
            (folder / command).write_text(SCRIPT)
            (folder / command).chmod(0o755)
        self.env = {"PATH": f"{folder}:{os.environ['PATH']}"}

    def script(self, hook, text):
        (self.folder / "draft").write_text(text)
        (self.folder / "draft").replace(self.folder / hook)

    def calls(self, command):
        lines = (self.folder / "calls").read_text().splitlines()
        return [line.split()[1:] for line in lines if line.startswith(command)]

    def states(self, cluster="local"):
        file = self.folder / f"{cluster}.jobs"
        return [line.split()[1] for line in file.read_text().splitlines()] if file.exists() else []

    def end_all(self, state):
        subprocess.run(["sed", "-i", f"s/ PENDING .*/ {state} None/", self.folder / "local.jobs"], check=True)

    def run_last(self):
        subprocess.run(["sh", (self.folder / "script").read_text().strip()], check=True)
