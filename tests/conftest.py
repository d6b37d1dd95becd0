import os


def pytest_configure(config):
    """Which engine wins a race depends on the load. On one core none starts unless a test asks."""
    if hasattr(os, "sched_setaffinity") and not getattr(config.option, "numprocesses", None):
        cores = sorted(os.sched_getaffinity(0))
        worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
        os.sched_setaffinity(0, [cores[worker % len(cores)]])
