# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""H.Encaps.L2, End.DX2 and End.DX2V. XDP finds the outer tag in the data, and tc beside it."""
from scapy.layers.inet6 import IPv6

from lib import icmp
from lib.frames import (BROADCAST, NEXT_ETHERNET, STAG, carried, each_once, frame, in_order,
                        tagged, towards)
from lib.lab import IN0, OUT0, OUT1, Sent
from lib.namespace import TAG_OFFLOADS
from lib.packets import NEXT_SID, SID, advanced, flow_label, outer, segments, srh, srv6, udp
from lib.wait import wait_until

EDGE = "interface add in0 role edge"
FRAMES = [
    frame(), frame(BROADCAST), frame(size=34), frame(size=1180),
    frame(ethertype=46, payload=b"\x42\x42\x03" + bytes(43), to="01:80:c2:00:00:00"),  # LLC
    frame(ethertype=0x0800, payload=bytes(udp(4, size=30, hops=1, tc=0xb8)) + b"padding" * 3),
    frame(ethertype=0x86dd, payload=udp(6, dst=SID)),
    frame(ethertype=0x86dd, payload=b"too short for an IPv6 header"),
    frame(ethertype=0x8847, payload=b"\x00\x01\x01\x40" + bytes(udp(4))),
    frame(IN0.mac.hex(":"), ethertype=0x0800, payload=udp(4, dst=IN0.ip[4])),
    tagged(frame(), 10, priority=5), tagged(frame(), 0, priority=3),
    tagged(tagged(frame(), 20), 10, STAG), tagged(tagged(tagged(frame(), 30), 20), 10),
]


def xconnect(path, port="in0", mode="encaps"):
    return f"xconnect add {port} segments {','.join(path)} mode {mode}"


def test_a_port_is_carried_as_it_is(lab):
    for count, mode in (1, "encaps.red"), (1, "encaps"), (3, "encaps.red"), (16, "encaps"):
        lab.configure(EDGE, xconnect(segments(count), mode=mode))
        before = lab.node.traffic("xconnect", port="in0")[0]
        assert in_order(lab.exchange_frames(*FRAMES, expect=len(FRAMES))) == each_once(
            *(carried(one, segments(count), mode == "encaps.red") for one in FRAMES))
        assert lab.node.traffic("xconnect", port="in0")[0] == before + len(FRAMES)


def test_a_vlan_comes_before_its_port(lab):
    first, second, rest = ([sid] for sid in segments(3))
    by_vlan = EDGE, xconnect(first, "in0 vlan 10"), xconnect(second, "in0 vlan 4094")
    taken = {tagged(frame(), 10, priority=7): first, tagged(frame(), 4094): second,
             tagged(tagged(frame(), 4094), 10, STAG): first}
    others = frame(), tagged(frame(), 0), tagged(tagged(frame(), 10), 11)

    lab.configure(*by_vlan)
    assert lab.node.show("interface", name="in0")["hook"] == lab.mode
    assert lab.exchange_frames(*others) == []
    lab.configure(*by_vlan, xconnect(rest))
    for one, path in {**taken, **dict.fromkeys(others, rest)}.items():
        assert in_order(lab.exchange_frames(one, expect=1)) == [carried(one, path)]


def test_the_flow_label_follows_the_inner_flow(native_lab):
    native_lab.configure(EDGE, xconnect([NEXT_SID]))
    frames = [tagged(frame(ethertype=0x0800, payload=udp(4, sport=n)), 10) for n in range(8)]
    got = native_lab.exchange_frames(*frames, *frames, expect=16)
    assert len({one.frame for one in got}) == 8
    assert len({flow_label(one.packet) for one in got}) >= 7


def test_a_frame_that_is_too_big_is_dropped_without_a_word(lab):
    lab.configure(EDGE, xconnect([NEXT_SID], mode="encaps.red"))
    before = lab.node.drops()
    for fits in frame(size=1460), tagged(frame(size=1456), 10):
        assert in_order(lab.exchange_frames(fits, fits + b"!", expect=1)) == [
            carried(fits, [NEXT_SID], reduced=True)]
    assert lab.node.drops() - before == {"too_big": 2}


def test_pause_frames_stay_on_their_link(lab):
    pause = frame(to="01:80:c2:00:00:01", ethertype=0x8808, payload=b"\0\1\xff\xff" + bytes(42))
    lacp = frame(to="01:80:c2:00:00:02", ethertype=0x8809, payload=bytes(110))
    for line in xconnect([NEXT_SID]), f"xconnect add in0 labels 55 {OUT0.via()}":
        lab.configure(EDGE, line)
        sent, = lab.exchange_frames(pause, lacp, expect=1)
        assert sent.frame.endswith(lacp)


def test_a_runt_is_carried(lab):
    lab.configure(EDGE, xconnect([NEXT_SID]))
    runt = frame(size=20)
    assert in_order(lab.exchange_frames(runt, expect=1)) == [carried(runt, [NEXT_SID])]


def test_frames_with_no_path_do_not_reach_the_kernel(native_lab):
    native_lab.ip(f"route add unreachable {NEXT_SID}")
    native_lab.configure(EDGE, xconnect([NEXT_SID]))
    before = native_lab.node.drops()
    assert native_lab.exchange(udp(4)) == []
    assert (native_lab.node.drops() - before).total() == 1
    assert not native_lab.node.show("xconnect", port="in0")["active"]


def test_end_dx2(lab):
    lab.configure("interface add out1 role edge", f"sid add {SID} End.DX2 dev out1")
    for wrap in (lambda one: towards(SID, one),
                 lambda one: outer() / srh([NEXT_SID, SID], left=0, nh=NEXT_ETHERNET) / one):
        got = lab.exchange(*map(wrap, FRAMES), expect=len(FRAMES))
        assert got == [Sent(OUT1, one) for one in FRAMES]
    # tc cannot cut a frame down to less than 34 bytes, and Ethernet would pad it to 60.
    (runt,) = lab.exchange(towards(SID, frame(size=15)), expect=1)
    assert runt.frame.rstrip(b"\0") == frame(size=15)
    padded = IN0.arriving(towards(SID, frame())) + b"trailer"
    assert lab.exchange_frames(padded, expect=1) == [Sent(OUT1, frame())]


def test_errors_at_the_sids(lab):
    lab.set_mtu(1300, OUT1)
    for behavior in ("End.DX2 dev out1", "End.DX2V bridge lan", "End.DT2U bridge lan",
                     "End.DT2M bridge lan"):
        lab.configure("bridge add lan", "vlan add lan 0 dev out1", "xconnect add out1 bridge lan",
                      f"sid add {SID} {behavior}")
        before = lab.node.drops()
        early = outer() / srh([SID, NEXT_SID], nh=NEXT_ETHERNET) / frame()
        not_a_frame = outer() / udp(4)
        fits = frame(size=1314)
        got = lab.exchange(early, not_a_frame, towards(SID, frame()[:13]),
                           towards(SID, fits + b"!"), towards(SID, fits), expect=3)
        assert [one for one in got if one.port is OUT1] == [Sent(OUT1, fits)]
        assert icmp.messages(one for one in got if one.port is not OUT1) == [
            icmp.error(IN0, icmp.BAD_FIELD, early, 43),
            icmp.error(IN0, icmp.BAD_UPPER_LAYER, not_a_frame, 40)]
        assert lab.node.drops() - before == dict.fromkeys(
            ["segments_left", "upper_layer", "truncated", "too_big"], 1), behavior


def test_end_dx2v(lab):
    lab.configure("bridge add access", f"sid add {SID} End.DX2V bridge access",
                  "vlan add access 10 dev out0", "vlan add access 10 inner 20 dev out1",
                  "vlan add access 30 inner 20 dev out0", "vlan add access 0 dev out1")
    before = lab.node.drops()
    for one, port in [(tagged(frame(), 10, priority=1), OUT0), (frame(), OUT1),
                      (tagged(tagged(frame(), 20), 10, STAG), OUT1),
                      (tagged(tagged(frame(), 21), 10), OUT0),
                      (tagged(tagged(frame(), 20), 30), OUT0), (tagged(frame(), 0), OUT1)]:
        assert lab.exchange(towards(SID, one), expect=1) == [Sent(port, one)]
    assert lab.exchange(*(towards(SID, tagged(frame(), vlan)) for vlan in (11, 20, 30))) == []
    assert lab.node.drops() - before == {"no_vlan": 3}


def test_a_path_that_ends_on_this_node(lab):
    lab.configure(EDGE, xconnect([SID]), f"sid add {SID} End.DX2 dev out1")
    assert lab.exchange_frames(*FRAMES, expect=len(FRAMES)) == [Sent(OUT1, one) for one in FRAMES]


def test_jumbo_frames_are_carried_and_counted_whole(lab):
    lab.set_mtu(9000, IN0, OUT0, OUT1)
    lab.configure()
    jumbo = frame(size=9000 - 64)
    lab.configure(xconnect([NEXT_SID], "out1"), f"sid add {SID} End.DX2 dev out1")
    assert in_order(lab.exchange_frames(jumbo, into=OUT1, expect=1)) == [carried(jumbo, [NEXT_SID])]
    assert lab.exchange(towards(SID, jumbo), expect=1) == [Sent(OUT1, jumbo)]
    assert lab.node.traffic("xconnect", port="out1") == (1, len(jumbo))
    assert lab.node.traffic("sid", sid=SID) == (1, 14 + 40 + len(jumbo))


def test_a_priority_tag_counts_as_none(lab):
    lab.configure(f"sid add {SID} End")
    packet = srv6([SID, NEXT_SID], udp(4))
    assert lab.exchange_frames(tagged(IN0.arriving(packet), 0, priority=6)) == [
        OUT0.leaving(advanced(packet))]
    assert lab.exchange_frames(tagged(IN0.arriving(packet), 10)) == []
    (by_kernel,) = lab.exchange_frames(tagged(IN0.arriving(udp(6)), 0, priority=6))
    assert (by_kernel.port, IPv6(by_kernel.packet).hlim) == (OUT0, 63)


def test_a_port_that_hides_tags_runs_at_tc_while_they_matter(native_lab):
    lab, one = native_lab, tagged(frame(), 10)

    def shown():
        return lab.node.show("interface", name="in0")

    lab.configure(EDGE, xconnect([NEXT_SID], "in0 vlan 10"))
    for offload in TAG_OFFLOADS:
        lab.outside.ethtool(IN0, **{offload: True})
        try:
            wait_until(lambda: shown()["hook"] == "tc", "a move to tc")
            assert f"ethtool -K in0 {offload} off" in shown()["warning"]
            assert in_order(lab.exchange_frames(one, expect=1)) == [carried(one, [NEXT_SID])]
        finally:
            lab.outside.ethtool(IN0, **{offload: False})
        wait_until(lambda: shown()["hook"] == "native", "a move back to XDP")


def test_a_port_is_promiscuous_while_it_has_a_service(native_lab):
    lab, node = native_lab, native_lab.node
    lab.configure(xconnect([NEXT_SID], "in0 vlan 10"), xconnect([NEXT_SID], "in0 vlan 11"))
    node.cli("xconnect del in0 vlan 10")
    assert node.is_promiscuous(IN0) and not node.is_promiscuous(OUT1)
    lab.ip("link set in0 promisc off")
    wait_until(lambda: node.is_promiscuous(IN0), "the mode to be put back")
    node.cli("xconnect del in0 vlan 11")
    assert not node.is_promiscuous(IN0)

    lab.ip("link set in0 promisc on", undo=["link set in0 promisc off"])
    lab.configure(xconnect([NEXT_SID]))
    lab.configure()
    assert node.is_promiscuous(IN0), "the operator's setting stays"
