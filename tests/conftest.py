import gc
import os
import threading

import pytest


def pytest_configure(config):
    """Which engine wins a race depends on the load. On one core none starts unless a test asks."""
    if hasattr(os, "sched_setaffinity") and not getattr(config.option, "numprocesses", None):
        cores = sorted(os.sched_getaffinity(0))
        worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
        os.sched_setaffinity(0, [cores[worker % len(cores)]])


def pytest_collection_finish():
    """The libraries and the tests' parameters stay, so the collector need not keep walking them."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def _only_its_own_threads(monkeypatch):
    """Dask leaves threads behind, for whose sake every later solve would be in a child process."""
    before = {*threading.enumerate()}
    monkeypatch.setattr(
        threading, "active_count", lambda: 1 + len({*threading.enumerate()} - before)
    )
