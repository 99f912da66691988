"""Fixtures for the tests that drive the real program."""
import pytest

pytest.register_assert_rewrite("support")
from support.daemon import Daemon  # noqa: E402


@pytest.fixture
def serve(tmp_path):
    """Starts daemons, by default on one data folder. At the end each must stop cleanly."""
    started = []

    def start(*options, data=tmp_path / "data", **settings):
        started.append(Daemon(data, options, log=tmp_path / f"daemon-{len(started)}.log", **settings))
        return started[-1]

    yield start
    for each in started:
        each.close()


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    """One daemon without accounts for all the tests of a file."""
    folder = tmp_path_factory.mktemp("daemon")
    running = Daemon(folder / "data", ["--workers", "2"], log=folder / "daemon.log")
    yield running
    running.close()
