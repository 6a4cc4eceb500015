"""A plain run leaves out the slow tests, and says so. `--all` runs them too, and so does naming their files."""

from collections import Counter

import pytest

_LEFT_OUT = pytest.StashKey()
_SLOW_FIXTURES = {"postgres", "redis", "browser", "recalculated", "installation"}


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the slow tests, as CI does")


def is_slow(test):
    return (
        test.get_closest_marker("slow")
        or test.path.parent.name == "faults"
        or _SLOW_FIXTURES & {*getattr(test, "fixturenames", ())}
    )


def pytest_collection_modifyitems(config, items):
    if config.getoption("all") or config.args_source == pytest.Config.ArgsSource.ARGS:
        return
    config.stash[_LEFT_OUT] = slow = list(filter(is_slow, items))
    config.hook.pytest_deselected(items=slow)
    items[:] = [test for test in items if not is_slow(test)]


def pytest_terminal_summary(terminalreporter, config):
    if slow := config.stash.get(_LEFT_OUT, None):
        terminalreporter.section(f"{len(slow)} slow tests were left out; ./scripts/test --all runs them")
        for file, count in Counter(test.nodeid.partition("::")[0] for test in slow).items():
            terminalreporter.line(f"{count:4} in {file}")
