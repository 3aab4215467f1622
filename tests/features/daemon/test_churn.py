# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""After any commands and kernel events, a running daemon equals a restarted one.

The running daemon has followed each change by updating only what depends on it. A restarted one
builds everything anew, so any difference between them is an update that was missed.
"""
import contextlib
import os

import pytest

from lib.churn import Churn, differences
from lib.steps import FIRST_STEPS, Steps
from lib.wait import PATIENCE, wait_until

FIRST_SEED, SEEDS = int(os.environ.get("SRBPF_SEED", 0)), int(os.environ.get("SRBPF_SEEDS", 1))
ROUNDS, STEPS_IN_A_ROUND = int(os.environ.get("SRBPF_ROUNDS", 1)), 200


def compare_with_restarted(lab):
    """Return how many probes were forwarded."""
    def agrees():
        nonlocal changes
        changes = differences(running, lab.observe())
        return not changes

    running, changes = lab.observe_at_rest(), None
    assert not running["fault"]
    lab.restart()
    with contextlib.suppress(TimeoutError):
        wait_until(agrees, "the restarted daemon to agree", timeout=2 * PATIENCE)
    if changes != "":
        pytest.fail(f"the restart made a difference:\n{changes}", pytrace=False)
    return sum(name.startswith("probe") for name in running)


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_a_running_daemon_equals_a_restarted_one(seed):
    steps, forwarded = Steps(seed), 0
    with Churn() as lab:
        try:
            for step in FIRST_STEPS:
                lab.do(step)
            for _ in range(ROUNDS):
                for step in steps.round(STEPS_IN_A_ROUND):
                    lab.do(step)
                forwarded += compare_with_restarted(lab)
        finally:  # pytest shows this only if the test fails
            print(lab.node.log.read_text(), f"The steps of SRBPF_SEED={seed}:", *lab.history,
                  f"{forwarded} probes were forwarded and compared.", sep="\n")
    assert forwarded, "two daemons that forward nothing prove nothing"
