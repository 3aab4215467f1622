# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A pytest plugin for an emulated machine: runs as many tests as fit in --minutes, and counts the
rest as deselected. The files take turns, so that a short run has some of each."""
import collections
from pathlib import Path

import pytest

DEADLINE = pytest.StashKey()


def now():
    """The host's time. The guest's own clock counts instructions."""
    return int(Path("/sys/class/rtc/rtc0/since_epoch").read_text())


def pytest_addoption(parser):
    parser.addoption("--minutes", type=float, required=True)


def pytest_configure(config):
    config.stash[DEADLINE] = now() + 60 * config.getoption("minutes")


def pytest_collection_modifyitems(items):
    seen, turn = collections.Counter(), {}
    for item in items:
        turn[item] = seen[item.path]
        seen[item.path] += 1
    items.sort(key=turn.get)


def pytest_runtestloop(session):
    """Each test is told of the next, so that the fixtures that both need are kept."""
    if session.testsfailed:  # to be collected
        return None
    deadline = session.config.stash[DEADLINE]
    for done, item in enumerate(session.items, 1):
        left = session.items[done:]
        following = left[0] if left and now() < deadline else None
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        if following is None:
            item.ihook.pytest_deselected(items=left)
            break
    return True
