# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A port that says it is served is served, whatever other tools and drivers do to its hooks."""
import contextlib
import json
import os
import random
import signal
import socket
import time
from pathlib import Path

import pytest
from scapy.all import ICMP, Ether

from lib import bpf
from lib.frames import frame, station
from lib.lab import IN0, OUT0, OUT1
from lib.packets import NEXT_SID, TO_NET, ethernet, forwarded, ip, segments, steer, udp
from lib.sabotage import CUSTOMER, VIRTUAL_MAC, Vpn, has_escaped
from lib.stream import unharmed
from lib.wait import PATIENCE, wait_until

SEED = int(os.environ.get("SRBPF_SEED", 1))
MORE_EVENTS = int(os.environ.get("SRBPF_EVENTS", 0))


@pytest.fixture(params=[True, False], ids=["tcx", "clsact"])
def vpn(request):
    with Vpn(tcx=request.param) as lab:
        yield lab
        print(lab.node.log.read_text(), end="")


with_tcx = pytest.mark.parametrize("vpn", [True], ids=["tcx"], indirect=True)
without_tcx = pytest.mark.parametrize("vpn", [False], ids=["clsact"], indirect=True)


def findings(node):
    return [row for row in json.loads(node.cli("-j doctor", check=False).stdout)
            if row["check"] == "hooks" and row["severity"] != "ok"]


@contextlib.contextmanager
def repaired(vpn, lapse):
    """What happens in the `with` is logged as `lapse`, counted and mended."""
    before = vpn.shown()
    yield
    wait_until(lambda: vpn.shown()["repairs"] > before["repairs"], f"a repair of '{lapse}'")
    assert lapse in vpn.node.log.read_text()
    after = vpn.shown()
    assert (after["hook"], after["fault"], after["active"]) == (before["hook"], None, True)
    assert vpn.node.metric("srbpf_interface_repairs_total", interface="in0") == after["repairs"]
    assert vpn.carries()


def test_tc_stands_in_with_no_daemon(vpn):
    vpn.serve("native")
    vpn.node.stop(signal.SIGKILL)
    vpn.remove_xdp()
    assert vpn.carries()
    # Neither the tc fallback's mark nor a guess at the rest of its header gets a frame by.
    vpn.send_frames(*(ethernet(to, b"\xff\x5b" + bytes(4), CUSTOMER) for to in (IN0.mac, bytes(6))))
    assert not any(map(has_escaped, vpn.receive(1)))
    vpn.node.start()
    assert vpn.shown()["hook"] == "native"
    assert vpn.node.traffic("route", prefix=TO_NET[4])[0] == 2
    assert vpn.node.drops() == {"boundary": 1}


@with_tcx
def test_lapses_at_tcx_are_mended(vpn):
    assert vpn.has_tcx, "this needs Linux 6.6"
    vpn.serve("tc")
    for side in "ingress", "egress":
        with repaired(vpn, f"missing from tc {side}"):
            vpn.remove_tcx(side)
        with contextlib.ExitStack() as theirs:
            with repaired(vpn, f"runs before srbpf at tc {side}"):
                program = theirs.enter_context(vpn.earlier_tcx(side))
            with vpn.node.entered():
                assert bpf.tcx_programs(IN0, side)[1:] == [program]
        assert not vpn.node.run("tc", "filter", "show", "dev", "in0", side).stdout
    vpn.serve("native")
    with repaired(vpn, "XDP program was taken off"):
        vpn.remove_xdp()
    with vpn.earlier_filter(1):
        assert [row["severity"] for row in findings(vpn.node)] == ["note"]


@without_tcx
def test_lapses_of_filters_are_mended(vpn):
    vpn.serve("tc", f"route add 10.3.0.0/16 labels 200 {OUT0.via()}")
    with repaired(vpn, "missing from tc ingress"):
        vpn.delete_qdisc()
    for side in "ingress", "egress":
        with contextlib.ExitStack() as theirs, repaired(vpn, f"3 runs before srbpf at tc {side}"):
            theirs.enter_context(vpn.earlier_filter(3, side))
        shown = vpn.node.run("tc", "filter", "show", "dev", "in0", side).stdout
        assert shown.count("srbpf_") == 2  # one filter, with its name and its program's
    vpn.tc("qdisc del dev srbpf-in clsact")
    wait_until(lambda: vpn.node.programs("srbpf-in"), "the replication device's program")


@without_tcx
def test_a_filter_that_cannot_be_passed_makes_the_port_faulty(vpn):
    def faulty():
        return vpn.node.metric("srbpf_interface_faulty", interface="in0")

    vpn.serve("tc")
    assert not faulty()
    with vpn.earlier_filter(1):
        wait_until(faulty, "the fault")
        shown = vpn.shown()
        assert shown["fault"] == "a u32 filter at priority 1 runs before srbpf at tc ingress"
        assert not shown["active"] and shown["fault"] in shown["reason"]
        assert shown["hook"] == "generic" and vpn.carries()
        vpn.node.restart()
        assert faulty() and vpn.carries()
        finding, = findings(vpn.node)
        assert finding["severity"] == "error"
        vpn.node.run("sh", "-c", finding["command"])
        wait_until(lambda: not faulty(), "the end of the fault")
    assert vpn.shown()["hook"] == "tc" and vpn.shown()["active"] and vpn.carries()


@without_tcx
def test_a_restart_with_filters_loses_nothing(vpn):
    """Sixteen segments need the tc fallback, which only the same daemon's program can finish."""
    vpn.serve("native", steer(TO_NET[6], segments(16), "table 100"))
    frames = [IN0.arriving(udp(family, size=100)) for family in (4, 6)]
    with unharmed(vpn, {(IN0, one): vpn.exchange_frames(one, expect=1) for one in frames}):
        vpn.node.restart(signal.SIGKILL)
    assert vpn.node.run("tc", "filter", "show", "dev", "in0", "ingress").stdout.count(" id ") == 1


@with_tcx
def test_a_driver_that_does_not_run_its_program(vpn):
    def served_at(hook):
        assert vpn.carries()
        return vpn.shown()["hook"] == hook

    vpn.serve("auto")
    with vpn.skipping_xdp():
        wait_until(lambda: served_at("tc"), "a move to tc")
    shown = vpn.shown()
    assert "does not run it" in shown["why"] and shown["repairs"] == 3 and shown["active"]
    assert "xdp" not in vpn.node.programs(IN0)
    vpn.set_mtu(1400, IN0)
    wait_until(lambda: served_at("native"), "XDP to be tried again")


@with_tcx
def test_lapses_that_were_mended_do_not_add_up(vpn):
    """The port leaves the kernel nothing, so only what it forwards shows that XDP runs again."""
    vpn.serve("auto")
    for lapse in 1, 2, 3:
        with vpn.skipping_xdp():
            wait_until(lambda: vpn.carries() and vpn.shown()["repairs"] == lapse, "a repair")
        for _ in range(8):
            assert vpn.carries()
            time.sleep(0.1)
    assert vpn.shown()["hook"] == "native"


@with_tcx
def test_what_rightly_skips_xdp_is_no_lapse(vpn):
    """The host's own broadcasts, and packets that it is given after a decapsulation."""
    sid = "fc00:0:1:100::"
    vpn.serve("auto", f"sid add {sid} End.DT4 table 100")
    inner = udp(4, dst=IN0.ip[4], src="10.77.0.1")
    sender = vpn.node.socket(socket.AF_INET, socket.SOCK_DGRAM)
    sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    for _ in range(8):
        sender.sendto(b"to all", ("192.0.2.255", 9))
        vpn.send(ip(6, sid, OUT0.peer[6]) / inner, into=OUT0)
        time.sleep(0.1)
    assert vpn.node.traffic("sid", sid=sid)[0] == 8
    assert (vpn.shown()["hook"], vpn.shown()["repairs"]) == ("native", 0)


@with_tcx
def test_an_earlier_program_that_cannot_be_replaced_is_disarmed(vpn):
    vpn.serve("auto", steer(TO_NET[6], more="table 100"))
    vpn.node.stop()
    with vpn.stuck_xdp():
        earlier = vpn.node.programs(IN0)["xdp"]
        vpn.node.start()
        shown = vpn.shown()
        assert vpn.node.programs(IN0)["xdp"] == earlier
        assert shown["hook"] == "tc" and "link" in shown["why"] and vpn.carries()
        vpn.node.cli(f"route del {TO_NET[6]} table 100")
        assert vpn.exchange(udp(6)) == [OUT1.leaving(forwarded(udp(6)))]
    wait_until(lambda: vpn.shown()["hook"] == "native", "XDP to be tried again")
    assert vpn.carries()


@with_tcx
def test_the_reason_for_a_hook_follows_its_cause(vpn):
    def wait_for(text):
        wait_until(lambda: text in vpn.shown()["why"], f"'{text}'")

    vpn.outside.ethtool(IN0, tx=True, txvlan=True)
    vpn.serve("auto", f"xconnect add in0 segments {NEXT_SID}")
    wait_for("hides VLAN tags")
    vpn.outside.ethtool(IN0, txvlan=False)
    wait_for("checksums")
    # A veth refuses XDP while its peer has more queues than it has itself.
    vpn.node.run("ethtool", "-L", "in0", "rx", "1")
    vpn.outside.run("ethtool", "-L", "in0", "tx", "2")
    vpn.outside.ethtool(IN0, tx=False)
    wait_for("queues")
    vpn.node.run("ethtool", "-L", "in0", "rx", "2")
    wait_for("the driver runs XDP")
    assert len(vpn.exchange_frames(frame(station(2), station(1)), expect=1)) == 1


@with_tcx
@pytest.mark.parametrize("mode", ["native", "tc"])
def test_frames_for_a_stacked_device_are_the_ports(vpn, mode):
    stranger = bytes.fromhex("020000007777")
    for_host = udp(4, IN0.host(254)[4], IN0.peer[4])
    host = vpn.node.socket(socket.AF_INET, socket.SOCK_DGRAM)
    host.settimeout(PATIENCE)
    host.bind(("", for_host.dport))
    vpn.serve(mode)
    for kind in "macvlan mode bridge", "bridge", "macvlan mode passthru":
        with vpn.stacked(kind):
            vpn.node.sync()
            assert vpn.carries(stranger if "passthru" in kind else VIRTUAL_MAC), kind
            assert vpn.carries() and not findings(vpn.node)[mode == "tc":], kind
            vpn.send_frames(ethernet(VIRTUAL_MAC, IN0.peer_mac, for_host))
            assert host.recv(100) == for_host.load, kind
    vpn.node.sync()
    vpn.receive()
    assert vpn.exchange_frames(*vpn.probes(VIRTUAL_MAC)) == []


def give_in0_a_rule(vpn):
    for family in "-4", "-6":
        vpn.node.run("ip", family, *"rule add iif in0 table 100".split())


@with_tcx
def test_a_device_that_the_kernel_keeps_out_of_the_ports_table(vpn):
    give_in0_a_rule(vpn)
    vpn.serve("native")
    for kind in "macvlan", "bridge":
        with vpn.stacked(kind):
            vpn.node.sync()
            assert vpn.carries(VIRTUAL_MAC) and not findings(vpn.node), kind
            vpn.send_frames(ethernet(VIRTUAL_MAC, IN0.peer_mac, udp(6)))
            assert [sent.port for sent in vpn.receive(1)] == [OUT1], kind

    vpn.node.cli("interface replace in0 role core")
    with vpn.stacked("macvlan"):
        finding, = findings(vpn.node)
        assert finding["command"] == "srbpf interface add above role core table 100"


@with_tcx
def test_a_member_of_a_bridge_that_is_another_customers_port_is_faulty(vpn):
    vpn.serve("native")
    with vpn.stacked("bridge"):
        vpn.node.cli("interface add above role edge table 200")
        wait_until(lambda: "member of above" in (vpn.shown()["fault"] or ""), "the fault")
        vpn.node.cli("interface replace above role edge table 100")
        wait_until(lambda: vpn.shown()["active"], "the end of the fault")


@with_tcx
def test_the_host_answers_a_customer_through_a_bridge(vpn):
    vpn.node.ip("route flush table 100")
    vpn.serve("native")
    with vpn.stacked("bridge"):
        vpn.node.ip("addr add 10.1.0.1/24 dev above", "route add 10.1.0.0/24 dev above table 100",
                    f"neigh add 10.1.0.2 lladdr {IN0.peer_mac.hex(':')} dev above")
        vpn.node.sync()
        vpn.send_frames(ethernet(VIRTUAL_MAC, IN0.peer_mac, ip(4, "10.1.0.1", "10.1.0.2") / ICMP()))
        wait_until(lambda: [sent for sent in vpn.receive() if ICMP in Ether(sent.frame)
                            and sent.port == IN0], "the echo reply")


@with_tcx
def test_frames_between_macvlans_are_no_lapse(vpn):
    vpn.serve("auto")
    with vpn.stacked("macvlan mode bridge"):
        vpn.node.ip("link add link in0 name beside up type macvlan mode bridge")
        sender = vpn.node.socket(socket.AF_PACKET, socket.SOCK_RAW)
        for _ in range(8):
            sender.sendto(frame(VIRTUAL_MAC.hex(":")), ("beside", 0))
            time.sleep(0.1)
        assert vpn.node.ip_json("-s link show above")[0]["stats64"]["rx"]["packets"] >= 8
    assert (vpn.shown()["hook"], vpn.shown()["repairs"]) == ("native", 0)


@without_tcx
def test_generic_xdp_stays_on_guard_while_the_driver_refuses(vpn):
    vpn.node.run("ethtool", "-L", "in0", "rx", "1")
    vpn.outside.run("ethtool", "-L", "in0", "tx", "2")
    vpn.serve("auto")
    with vpn.earlier_filter(1):
        wait_until(lambda: vpn.shown()["hook"] == "generic", "the guard")
        assert not vpn.node.run("timeout", "2.5", "ip", "monitor", "link", check=False).stdout
        assert vpn.carries()


def last_escape(vpn, to):
    """Send until the VPN is whole again. Return how long after the call a packet last escaped.

    The time that the daemon spent waiting for a busy machine's CPU is left out.
    """
    def clock():
        waited = Path(f"/proc/{vpn.node.daemon.pid}/schedstat").read_text().split()[1]
        return time.monotonic() - int(waited) / 1e9

    start, last, clean = clock(), 0, 0
    while clean < 10:
        sent_at = clock() - start
        assert sent_at < PATIENCE, "the VPN stays broken"
        vpn.send_frames(*vpn.probes(to))
        time.sleep(0.01)
        sent = vpn.receive()
        escaped = any(map(has_escaped, sent))
        last, clean = sent_at if escaped else last, clean + 1 if sent and not escaped else 0
    return last


@contextlib.contextmanager
def once(action):
    action()
    yield


@contextlib.contextmanager
def refused_swap(vpn):
    vpn.node.stop()
    with vpn.stuck_xdp():
        vpn.node.start()
        yield


@contextlib.contextmanager
def both_hooks_gone(vpn):
    with vpn.node.paused():
        vpn.remove_xdp()
        (vpn.remove_tcx if vpn.has_tcx else vpn.delete_qdisc)()
    yield


def sabotages(vpn, mode):
    """Each is a context, whether the programs cope with no daemon, and the MAC to send to."""
    xdp = mode == "native"
    ways = {"qdisc": (once(vpn.delete_qdisc), vpn.has_tcx or xdp, None),
            "filter 1": (vpn.earlier_filter(1), vpn.has_tcx or xdp, None),
            "filter 4": (vpn.earlier_filter(4), vpn.has_tcx or xdp, None),
            "bridge": (vpn.stacked("bridge"), False, VIRTUAL_MAC),
            "macvlan": (vpn.stacked("macvlan"), False, VIRTUAL_MAC)}
    if vpn.has_tcx:
        ways |= {"tcx first": (vpn.earlier_tcx(), xdp, None),
                 "tcx gone": (once(vpn.remove_tcx), xdp, None)}
    if xdp:
        ways |= {"xdp gone": (once(vpn.remove_xdp), True, None),
                 "xdp skipped": (vpn.skipping_xdp(), True, None),
                 "both gone": (both_hooks_gone(vpn), False, None),
                 "refused swap": (refused_swap(vpn), False, None)}
    return ways


def test_no_way_of_losing_a_hook_opens_the_vpn(vpn):
    """Every way comes once, in the order of SRBPF_SEED, and then SRBPF_EVENTS more at random."""
    chance = random.Random(SEED)
    cases = [(mode, name) for mode in ("native", "tc") for name in sabotages(vpn, mode)]
    order = chance.sample(cases, len(cases)) + chance.choices(cases, k=MORE_EVENTS)
    for mode, name in order:
        vpn.serve(mode)
        vpn.node.cli(f"interface replace in0 role edge table 100 mode {mode}")
        wait_until(lambda: vpn.shown()["hook"] == mode and vpn.shown()["active"], "a sound port")
        sabotage, copes, to = sabotages(vpn, mode)[name]
        with contextlib.ExitStack() as undo:
            with vpn.node.paused() if copes else contextlib.nullcontext():
                undo.enter_context(sabotage)
                assert not copes or vpn.carries(to), (mode, name)
            escaped = last_escape(vpn, to)
            print(f"{mode}, {name}: the last packet escaped after {escaped:.3f} s")
            assert escaped < 1 and not (copes and escaped), (mode, name)
        vpn.node.sync()
        vpn.receive()
