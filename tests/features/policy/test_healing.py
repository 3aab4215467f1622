# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Two nodes and real failures: traffic leaves a list that is broken, and no other."""
import contextlib
import os
import signal
import time

import pytest

from lib.namespace import checked, libc
from lib.twin import HEAD, NETS, SIDS, Twin, outages
from lib.wait import wait_until

# Generous, since the tests share their CPUs. The benchmark has 3 × 10 ms.
SBFD = "monitor sbfd remote-discriminator 3 interval 20 multiplier 5"
DETECTION = 0.1
PTRACE_DETACH, PTRACE_SEIZE, PTRACE_INTERRUPT = 17, 0x4206, 0x4207


@pytest.fixture(scope="module")
def shared_twin():
    with Twin() as twin:
        yield twin


@pytest.fixture
def twin(shared_twin):
    yield shared_twin
    print(shared_twin.head.log.read_text()[-2000:])
    shared_twin.head.cli("path del p preference 200")
    shared_twin.set_silent(False)


def configure(twin, *options, **named):
    twin.head.apply(twin.head_configuration(*options, **named))
    twin.wait_for("north")


def test_a_lost_carrier_moves_traffic_and_its_return_brings_it_back(twin):
    configure(twin)
    with twin.numbered_stream() as stream:
        twin.set_carrier(False)
        twin.wait_for("south")
    assert len(outages(stream)) <= 1
    assert not twin.lists()["north"]["valid"] and twin.lists()["south"]["packets"]
    twin.set_carrier(True)
    twin.wait_for("north")


@pytest.mark.parametrize("labels", [False, True], ids=["srv6", "mpls"])
def test_a_silent_failure_moves_traffic_until_the_hold_down_is_over(twin, labels):
    configure(twin, f"{SBFD} hold-down 500", labels=labels)
    with twin.numbered_stream() as stream:
        twin.set_silent(True)
        twin.wait_for("south")
        assert twin.lists()["north"]["reason"] == "S-BFD is down"
        assert twin.head.metric("srbpf_sbfd_up", policy="p") == 0
        mended = time.monotonic()
        twin.set_silent(False)
        twin.wait_for("north")
        assert time.monotonic() - mended >= 0.5
    assert len(outages(stream)) == 1
    assert twin.head.metric("srbpf_sbfd_failures_total", policy="p") == 1


def test_the_hold_down_gives_way_when_no_other_path_is_left(twin):
    configure(twin, f"{SBFD} hold-down 600000")
    twin.set_silent(True)
    twin.wait_for("south")
    twin.set_silent(False)
    wait_until(lambda: twin.lists()["north"]["sbfd"] == "hold-down", "the hold-down")
    assert "hold-down is running" in twin.lists()["north"]["reason"]
    twin.head.cli("path del p preference 100")
    assert twin.lists()["north"]["active"]


def test_a_dynamic_path_is_monitored_wherever_it_leads(twin):
    def link(way, metric):
        return f"head {way} metric {metric} via {NETS[way]}3 dev {way}"

    twin.head.apply([line for line in twin.head_configuration() if "preference 200" not in line] + [
        f"node add head self sid {HEAD}", *(f"node add {way} sid {SIDS[way]}" for way in SIDS),
        *(f"link add {link(way, 10)}" for way in SIDS),
        f"path add p preference 200 dynamic to north {SBFD} hold-down 0"])
    twin.wait_for("north")
    assert twin.lists()["north"]["segments"] == [SIDS["north"]]
    twin.set_silent(True)
    twin.wait_for("south")
    assert twin.lists()["north"]["reason"] == "S-BFD is down"

    twin.head.cli(f"link replace {link('south', 20)}")  # the same list keeps its session
    assert twin.lists()["north"]["sbfd_session"]["failures"] == 1
    twin.head.cli(f"node replace north sid {SIDS['south']}1")  # another gets a new one
    assert twin.lists()["north"]["sbfd_session"]["failures"] == 0
    twin.tail.cli(f"sid add {SIDS['south']}1 End flavors usd")
    twin.wait_for("north")


@contextlib.contextmanager
def main_thread_stopped(node):
    """As long a piece of work would, but at no cost. A signal would stop every thread."""
    pid = node.daemon.pid
    for request in PTRACE_SEIZE, PTRACE_INTERRUPT:
        checked(libc.ptrace(request, pid, None, None), "ptrace")
    os.waitpid(pid, 0)
    try:
        yield
    finally:
        checked(libc.ptrace(PTRACE_DETACH, pid, None, None), "ptrace")


def test_a_busy_main_loop_at_either_end_moves_nothing(twin):
    # Another test's daemon, as it starts, can keep a thread from its CPU for all of DETECTION.
    configure(twin, SBFD.replace("multiplier 5", "multiplier 20"))
    before = twin.lists()["north"]["sbfd_session"]["received"]
    with main_thread_stopped(twin.head), main_thread_stopped(twin.tail):
        time.sleep(10 * DETECTION)
    session = twin.lists()["north"]["sbfd_session"]
    assert session["received"] > before + 10 and session["failures"] == 0

    configure(twin, SBFD)
    loads = twin.head.json("status")["loads"]
    routes = [f"route add 10.{100 + n // 256}.{n % 256}.0/24 policy p" for n in range(5000)]
    twin.head.apply(twin.head_configuration(SBFD) + routes)
    assert twin.head.json("status")["loads"] > loads
    assert twin.head.metric("srbpf_sbfd_failures_total", policy="p") == 0


def test_the_active_path_changes_without_loss(twin):
    configure(twin)
    with twin.numbered_stream() as stream:
        for _ in range(5):
            twin.head.cli(f"path add p preference 300 segments {SIDS['south']}")
            twin.head.cli("path del p preference 300")
    assert outages(stream) == []


def test_restarts_move_nothing(twin):
    configure(twin, SBFD)
    with twin.numbered_stream(period=0.005) as stream:
        twin.head.restart(signal.SIGKILL)
        twin.tail.stop()
        time.sleep(3 * DETECTION)
        twin.tail.start()
    assert outages(stream) == []
    assert twin.lists()["north"]["active"] and twin.lists()["south"]["packets"] == 0

    twin.set_silent(True)
    twin.head.cli("path del p preference 200")
    twin.head.apply(twin.head_configuration(SBFD))
    with twin.numbered_stream(period=0.005) as stream:
        twin.head.restart()
    assert outages(stream) == []
    assert twin.lists()["north"]["packets"] == 0


def test_a_monitor_comes_and_goes_without_moving_traffic(twin):
    configure(twin)
    before = twin.lists()["south"]["packets"]
    with twin.numbered_stream() as stream:
        configure(twin, SBFD)
        wait_until(lambda: twin.lists()["north"]["sbfd"] == "up", "S-BFD")
        configure(twin)
    assert outages(stream) == [] and twin.lists()["south"]["packets"] == before


def test_stamp_measures_delay_and_loss_and_moves_nothing(twin):
    configure(twin, "monitor stamp stamp-interval 10")
    wait_until(lambda: twin.lists()["north"]["stamp_session"]["received"] > 5, "answers")
    first = twin.lists()["north"]
    assert first["lost"] == 0 and first["packets"] == 0
    assert 0 < first["stamp_session"]["min_delay_us"] <= first["delay_us"]
    assert 0 < twin.head.metric("srbpf_stamp_last_delay_seconds", policy="p") < 1
    twin.set_silent(True)
    wait_until(lambda: twin.head.metric("srbpf_stamp_lost_total", policy="p"), "loss")
    assert twin.lists()["north"]["active"]
    assert twin.tail.metric("srbpf_reflector_reflected_total", protocol="stamp") > 5
