"""People's text on a terminal and in a search."""
import os
import pty
import socket
import subprocess

import pytest

from support import jobs
from support.daemon import PATIENCE, PROGRAM, environment, isodyn

DISTURBING = "\x1b\x07\r\n\x9b\u202e\u2066\u200f\u2028"


def on_terminal(*arguments):
    screen, device = pty.openpty()
    subprocess.run([PROGRAM, *arguments], stdout=device, env=environment(), check=True, timeout=PATIENCE)
    os.close(device)
    with open(screen, "rb", buffering=0) as shown:
        return shown.read(4096).decode()


def test_a_terminal_gets_no_character_that_would_disturb_it(daemon):
    text = f'é{DISTURBING}"z'
    job_id = daemon.submit(jobs.bar(name=text, notes=text, tags=[text], methods=[{"mass": "row-sum", "label": text}]))
    daemon.wait(job_id)
    table = ["result", job_id, "--csv", "spectrum", "--url", daemon.url]
    for command in (table, ["jobs", "--url", daemon.url], ["status", job_id, "--url", daemon.url]):
        shown = on_terminal(*command)
        assert "é" + " " * len(DISTURBING) + '"' in shown and not set(shown) & set(DISTURBING) - set("\r\n")
    assert on_terminal(*table).count("\n") == 3
    assert "\x1b\x07" in isodyn(*table).stdout, "a file gets the label as it is"


@pytest.mark.parametrize("name, wanted", [("Éc lair", "%C3%A9c"), ("öl", "%C3%96L"), ("ЖУК", "%D0%B6"),
                                          ("ΟΔΟΣ", "%CE%BF%CF%82"), ("\U0001f527Q", "%F0%9F%94%A7q")])
def test_a_short_search_ignores_case_beyond_ascii(daemon, name, wanted):
    job_id = daemon.submit(jobs.bar(name=name))
    assert [job["id"] for job in daemon.get(f"jobs?q={wanted}")["jobs"]] == [job_id]


def test_head_on_the_events_has_no_body(daemon):
    head = f"HEAD /api/v1/jobs/{daemon.submit(jobs.bar())}/events HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with socket.create_connection(daemon.address, PATIENCE) as link, link.makefile("rb") as answers:
        link.sendall(head.encode())
        link.sendall(b"HEAD /api/v1/jobs/999/events HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
        first, second, rest = answers.read().split(b"\r\n\r\n")
    assert first.startswith(b"HTTP/1.1 200") and b"text/event-stream" in first
    assert second.startswith(b"HTTP/1.1 404") and rest == b""
