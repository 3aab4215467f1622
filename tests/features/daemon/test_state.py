# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Objects that wait for the kernel, maps that grow, and a daemon that starts again."""
from lib.lab import IN0, OUT0, OUT1, Port
from lib.packets import (NEXT_SID, SID, TO_NET, advanced, encapsulated, forwarded, outer, srv6,
                         steer, udp, unlabelled)
from lib.wait import wait_until

END = f"sid add {SID} End"
PACKET = srv6([SID, NEXT_SID], udp(4))
FORWARDED = [OUT0.leaving(advanced(PACKET))]


def assert_waits(node, command, cause, noun, **fields):
    """`command` succeeds with a warning, and its object is inactive. Both name `cause`."""
    assert cause in node.cli(command).stderr
    shown = node.show(noun, **fields)
    assert shown["active"] is False and cause in shown["reason"]


def test_a_sid_waits_for_its_table(native_lab):
    lab = native_lab
    lab.configure()
    assert_waits(lab.node, f"sid add {SID} End.DT4 table 300", "300", "sid", sid=SID)
    assert [one for one in lab.exchange(outer() / udp(4)) if one.port is not IN0] == []
    lab.ip(f"route add default {OUT1.via(4)} table 300")
    assert lab.node.show("sid", sid=SID)["active"]
    assert lab.exchange(outer() / udp(4)) == [OUT1.leaving(forwarded(udp(4)))]


def test_a_route_waits_for_its_first_segment(native_lab):
    lab = native_lab
    lab.ip("route del ::/0")
    lab.configure()
    assert_waits(lab.node, steer(TO_NET[4]), NEXT_SID, "route", prefix=TO_NET[4])
    assert [one for one in lab.exchange(udp(4, src=IN0.peer[4])) if one.port is not IN0] == []
    lab.ip(f"route add {NEXT_SID} {OUT1.via()}")
    assert lab.node.show("route", prefix=TO_NET[4])["active"]
    assert list(map(unlabelled, lab.exchange(udp(4)))) == [
        OUT1.leaving(encapsulated(forwarded(udp(4)), [NEXT_SID]))]


def test_an_interface_and_an_adjacency_wait_for_their_link(own_lab):
    node, late = own_lab.node, Port("late0", 3, "198.18.0")
    own_lab.configure()
    assert_waits(node, "interface add late0 role core", "late0", "interface", name="late0")
    assert_waits(node, f"sid add {SID} End.X {late.via()}", "late0", "sid", sid=SID)
    own_lab.plug(late)
    own_lab.ip(*own_lab.address(late))
    wait_until(lambda: node.show("interface", name="late0")["active"]
               and node.show("sid", sid=SID)["active"], "both to come up")
    assert own_lab.exchange(PACKET, into=late) == [late.leaving(advanced(PACKET))]


def test_maps_grow_and_keep_their_counters(own_lab):
    node, sids = own_lab.node, [f"fc00:0:1:1::{n:x}" for n in range(1, 5001)]
    own_lab.configure(END)
    assert own_lab.exchange(PACKET) == FORWARDED
    own_lab.exchange(srv6([SID, NEXT_SID], udp(4), hops=1), expect=1)
    programs = node.programs(IN0)

    own_lab.configure(END, *(f"sid add {sid} End.T table 100" for sid in sids))
    assert node.programs(IN0) != programs, "the maps did not have to grow"
    for sid in sids[0], sids[2500], sids[-1]:
        packet = srv6([sid, NEXT_SID], udp(4))
        assert own_lab.exchange(packet) == [OUT1.leaving(advanced(packet))]
    assert own_lab.exchange(PACKET) == FORWARDED
    assert node.traffic("sid", sid=SID) == (2, 2 * len(IN0.arriving(PACKET)))
    assert node.drops() == {"hop_limit": 1}
    assert node.show("interface", name="out0")["tx_packets"] == 2


def test_saved_state_wins_until_the_file_changes(own_lab):
    node = own_lab.node

    def sids():
        return {row["sid"] for row in node.json("sid show")}

    node.config.write_text("sid add fc00::1 End\n")
    node.restart()
    node.cli("sid add fc00::2 End")
    node.config.touch()
    node.restart()
    assert sids() == {"fc00::1", "fc00::2"}
    node.config.write_text("sid add fc00::3 End\n")
    node.restart()
    assert sids() == {"fc00::3"}


def test_what_is_accepted_can_be_read_at_the_next_start(own_lab):
    node = own_lab.node
    for command in ("mpls set ttl pipe", "mpls set ttl uniform", "ti-lfa set protect link",
                    "locator add l fc00::/112 block 96"):
        node.cli(command)
    for command, complaint in (("srv6 set", "nothing to set"),
                               ("sid add auto End flavors next-csid locator l", "its length")):
        assert complaint in node.cli(command, check=False).stderr
    shown = node.cli("config show").stdout
    node.restart()
    assert node.cli("config show").stdout == shown
    assert node.json("mpls show")["ttl"] == "uniform"
    node.apply(shown.splitlines())
