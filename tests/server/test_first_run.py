"""What `make run` does."""
import os
import pty
import re
import signal
import subprocess

from support import contract
from support.daemon import PATIENCE, PROGRAM, Client, environment, query

COMMAND = [contract.ROOT / "tools/run-example", PROGRAM, contract.ROOT / "examples/mass-comparison.json"]


def test_it_prints_the_comparison_and_the_bracket_and_stops(tmp_path):
    done = subprocess.run([*COMMAND, contract.ROOT / "examples/bracket.json"],
                          env=environment(LISTEN="127.0.0.1:0", DATA=str(tmp_path)), capture_output=True,
                          text=True, timeout=PATIENCE, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stderr
    assert all(word in done.stdout for word in ("consistent", "row-sum", "Dashboard: http://127.0.0.1:"))
    assert all(word in done.stdout for word in ("part (step", "estimated error", "Hz", "von Mises"))
    assert query(tmp_path, "SELECT state FROM jobs") == [("succeeded",)] * 2
    assert not (tmp_path / "isodyn.db-wal").exists(), "the daemon has closed the database"


def test_on_a_terminal_it_serves_until_interrupted(tmp_path):
    ours, theirs = pty.openpty()
    with subprocess.Popen([*COMMAND[:2], contract.ROOT / "examples/standing-wave.json"], stdin=theirs, stdout=theirs,
                          env=environment(LISTEN="127.0.0.1:0", DATA=str(tmp_path)),
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        os.close(theirs)
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                printed += os.read(ours, 4096).decode(errors="replace")
            Client(re.search(r"Dashboard: (\S+)/#", printed)[1]).wait("1")
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 0
        finally:
            process.terminate()
            os.close(ours)
