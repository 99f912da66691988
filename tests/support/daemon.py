"""The real program, as a command and as a daemon on loopback. Every answer is checked against api/openapi.json."""
import contextlib
import copy
import http.client
import json
import os
import re
import select
import signal
import sqlite3
import subprocess
import time
from pathlib import Path
from urllib.parse import urlsplit

from . import contract

PROGRAM = os.environ.get("ISODYN", str(contract.ROOT / "build/isodyn"))
SANITIZED = b"__asan_init" in Path(PROGRAM).read_bytes() if Path(PROGRAM).exists() else False
PATIENCE = 60  # seconds; reached only when something is wrong
FINAL = ("succeeded", "failed", "cancelled")


def environment(**added):
    return {**{k: v for k, v in os.environ.items() if not k.startswith("ISODYN_")}, **added}


def preloading(source, folder):
    """An environment in which these C functions stand in front of the libraries' own."""
    subprocess.run(["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", folder / "shim.so"], input=source, text=True,
                   check=True)
    return {"LD_PRELOAD": str(folder / "shim.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}


def isodyn(*arguments, status=0, env=None, **options):
    done = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE,
                          env=environment(**(env or {})), **options)
    assert done.returncode == status, done.stderr + done.stdout
    return done


def run_directly(job, *options, **settings):
    return json.loads(isodyn("run", "-", "--json", "--threads", 1, *options, input=json.dumps(job), **settings).stdout)


def add_token(data, name, role="member"):
    return isodyn("token", "add", name, "--role", role, "--data", data).stdout.strip()


def until(condition, seconds=PATIENCE):
    """The first true value of condition()."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


def query(data, sql, *values):
    with contextlib.closing(sqlite3.connect(data / "isodyn.db", timeout=PATIENCE)) as db, db:
        return db.execute(sql, values).fetchall()


def assert_whole(data):
    assert query(data, "PRAGMA integrity_check") == [("ok",)]
    assert query(data, "PRAGMA foreign_key_check") == []
    query(data, "INSERT INTO job_search (job_search, rank) VALUES ('integrity-check', 1)")


class Reply:
    def __init__(self, response):
        self.status, self.headers, self.body = response.status, response.headers, response.read()

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    def __init__(self, url, tls=None):
        self.url, self.tls, self.headers = url, tls, {}
        self.address = (urlsplit(url).hostname, urlsplit(url).port)

    def sending(self, **headers):
        """A client that adds these headers to every request."""
        other = copy.copy(self)
        other.headers = {**self.headers, **{name.replace("_", "-"): value for name, value in headers.items()}}
        return other

    def using(self, token):
        return self.sending(Authorization=f"Bearer {token}")

    def connect(self):
        if self.tls:
            return http.client.HTTPSConnection(*self.address, timeout=PATIENCE, context=self.tls)
        return http.client.HTTPConnection(*self.address, timeout=PATIENCE)

    def request(self, method, path, body=None, status=None):
        """A path that starts with / is taken from the root, and any other from /api/v1/."""
        path = path if path.startswith("/") else "/api/v1/" + path
        headers = {"Content-Type": "application/json"} if body is not None else {}
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, (dict, list)) else body,
                               {**headers, **self.headers})
            reply = Reply(connection.getresponse())
        assert status in (None, reply.status), reply.body
        contract.check_reply(method, urlsplit(path).path, reply)
        return reply

    def get(self, path):
        return self.request("GET", path, status=200).json

    def submit(self, job):
        return self.request("POST", "jobs", job, 201).json["id"]

    def wait(self, job_id, *states):
        """The job, once it is in one of these states or has ended; the latter must be expected."""
        job = until(lambda: (seen := self.get(f"jobs/{job_id}"))["state"] in states + FINAL and seen)
        assert job["state"] in (states or ("succeeded",)), job
        return job

    def result(self, job_id):
        self.wait(job_id)
        return self.get(f"jobs/{job_id}/result")

    def events(self, job_id, arguments=""):
        with contextlib.closing(self.connect()) as connection:
            connection.request("GET", f"/api/v1/jobs/{job_id}/events{arguments}", headers=self.headers)
            response = connection.getresponse()
            assert (response.status, response.headers["Content-Type"]) == (200, "text/event-stream")
            for line in response:
                if line == b"event: status\n":
                    event = json.loads(response.readline().removeprefix(b"data: "))
                    contract.validate(event, {"$ref": "#/components/schemas/Event"})
                    yield event


class Daemon(Client):
    def __init__(self, data, options, log, listen="127.0.0.1:0", tls=None, prefix=(), env=None):
        self.data, self.log = data, log
        with open(log, "w") as errors:
            self.process = subprocess.Popen(
                [*prefix, PROGRAM, "serve", "--listen", listen, "--data", data, *map(str, options)],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, text=True,
                env=environment(**(env or {})))
        with self.process.stdout as output:
            ready = select.select([output], [], [], PATIENCE)[0] and re.match(r"listening on (\S+)$", output.readline())
        if not ready:
            self.kill()
        assert ready, log.read_text()
        super().__init__(ready[1], tls)

    def workers(self):
        """The ids of the daemon's children that have become workers."""
        found = subprocess.run(["pgrep", "-P", str(self.process.pid), "-f", "^isodyn run"], capture_output=True)
        return [int(pid) for pid in found.stdout.split()]

    def peak_megabytes(self):
        sizes = re.findall(r"Vm(?:HWM|RSS):\s*(\d+)", Path(f"/proc/{self.process.pid}/status").read_text())
        return max(map(int, sizes)) / 1024

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.send_signal(signal.SIGTERM)
        try:
            assert self.process.wait(PATIENCE) == 0, self.log.read_text()[-4000:]
        finally:
            self.kill()

    def close(self):
        if self.process.returncode is None:
            self.stop()
        assert not re.search("Sanitizer|runtime error", self.log.read_text()), self.log.read_text()[-4000:]
