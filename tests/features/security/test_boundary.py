# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The way into the SR domain (RFC 8754 §5.1, RFC 8402 §8)."""
import signal

from scapy.layers.inet6 import (ICMPv6ND_NS, ICMPv6NDOptSrcLLAddr, IPv6ExtHdrFragment,
                                IPv6ExtHdrHopByHop)

from lib.lab import IN0, OUT0, OUT1
from lib.packets import (FROM, NEXT_SID, SID, TO, TO_NET, advanced, encapsulated, forwarded,
                         options, outer, srh, srv6, steer, udp, unlabelled)
from lib.stream import streaming
from lib.wait import wait_until

BLOCK = "domain add block fc00::/32"
EDGE = f"interface add {IN0} role edge"
PRIORITY, CTAG, STAG = b"\x81\0\xa0\0", b"\x81\0\0\5", b"\x88\xa8\0\6"
ELSEWHERE = "2001:db8:c::1"
INTRUDER = outer(NEXT_SID) / udp(4)


def tagged(frame, tags):
    return frame[:12] + tags + frame[12:]


def assert_dropped(lab, reason, frames, into=IN0):
    before = lab.node.drops()
    assert lab.exchange_frames(*frames, into=into) == []
    assert lab.node.drops() - before == {reason: len(frames)}


def test_an_edge_drops_what_addresses_the_domain(lab):
    inside = NEXT_SID, "fd00:1::5", "fd00:2::1", "fd00:3::7", "fd00:4::1"
    frames = [IN0.arriving(outer(address) / rest) for address in inside for rest in (
        udp(4), srh([address, TO[6]]) / udp(4),
        options(header=IPv6ExtHdrHopByHop) / options() / srh([address, TO[6]]) / udp(4),
        IPv6ExtHdrFragment(m=1) / udp(6), IPv6ExtHdrFragment(offset=100, nh=41) / bytes(8))]
    frames += [tagged(frame, tags) for frame in frames for tags in (
        PRIORITY, CTAG, STAG + CTAG, STAG + CTAG * 3, CTAG + PRIORITY)]
    frames += [mac + frame[6:] for frame in frames[::7]
               for mac in (b"\2\0\0\0\0\x99", b"\xff" * 6, b"\x33\x33\0\0\0\1")]
    for words in "", "transit", "table 100":
        lab.configure(f"{EDGE} {words}", BLOCK, "locator add main fd00:1::/48",
                      "sid add fd00:2::1 End", "sid add fd00:3::/48 End",
                      "sid add fd00:4::1 End.X via fe80::1 dev absent0",
                      steer("fc00::/16", [ELSEWHERE], "table 100"))
        assert_dropped(lab, "boundary", frames)
    hidden = [tagged(frames[0], tags) for tags in (CTAG * 5, PRIORITY * 2, PRIORITY + CTAG)]
    assert_dropped(lab, "boundary_tags", hidden)


def test_an_edge_drops_the_domains_sources(lab):
    frames = [IN0.arriving(udp(6, to, source)) for source in (NEXT_SID, "fd00::1")
              for to in (TO[6], IN0.ip[6], "ff02::1")]
    frames += [tagged(frame, tags) for frame in frames for tags in (PRIORITY, CTAG, STAG + CTAG)]
    frames += [b"\2\0\0\0\0\x99" + frame[6:] for frame in frames]
    frames += [IN0.arriving(outer(TO[6], NEXT_SID, 255) / ICMPv6ND_NS(tgt=TO[6]))]
    for words in "", "transit", "table 100":
        lab.configure(f"{EDGE} {words}", BLOCK, "domain add source fd00::/16")
        assert_dropped(lab, "boundary_source", frames)
    for lines in [BLOCK], [EDGE, BLOCK, "domain add source ::/0"]:
        lab.configure(*lines)
        packet = udp(6, src="fd00::1")
        assert lab.exchange(packet) == [OUT0.leaving(forwarded(packet))]


def test_a_link_numbered_from_the_domain_finds_its_neighbours(lab):
    lab.configure(EDGE, "domain add source 2001:db8::/64", "domain add source fe00::/8")
    before = lab.node.drops()
    for source in IN0.peer[6], "fe80::2", "::":
        lab.chatter.clear()
        lab.exchange_frames(b"\x33\x33\xff\0\0\1" + IN0.arriving(
            outer("ff02::1:ff00:1", source, 255) / ICMPv6ND_NS(tgt=IN0.ip[6])
            / (ICMPv6NDOptSrcLLAddr(lladdr=IN0.peer_mac.hex(":")) if source != "::" else b""))[6:])
        assert any(one.packet[6] == 58 and one.packet[40] == 136 for one in lab.chatter), source
    assert lab.node.drops() == before
    assert "numbered from the domain" in lab.node.cli("doctor", check=False).stdout


def test_an_edge_drops_labels(lab):
    lab.configure(EDGE, "label add 100 pop")
    assert_dropped(lab, "boundary_label", [
        mac + IN0.peer_mac + tags + kind + (label << 12 | 0x140).to_bytes(4, "big") + bytes(udp(4))
        for mac in (IN0.mac, b"\xff" * 6) for tags in (b"", PRIORITY, STAG + CTAG)
        for kind in (b"\x88\x47", b"\x88\x48") for label in (0, 100, 999)])


def test_an_edge_admits_the_rest_and_follows_the_configuration(lab):
    lab.configure(EDGE, BLOCK)
    for packet in udp(4), udp(6, "fc00:1::"), udp(6, "fbff:ffff:ffff::1"):
        assert lab.exchange(packet) == [OUT0.leaving(forwarded(packet))]
    for line in BLOCK, "locator add main fc00:0:2::/48", f"sid add {NEXT_SID} End":
        lab.configure(EDGE)
        assert lab.exchange(INTRUDER) == [OUT0.leaving(forwarded(INTRUDER))]
        lab.node.cli(line)
        assert_dropped(lab, "boundary", [IN0.arriving(INTRUDER)])


def test_a_prefix_is_guarded_while_anything_holds_it(native_lab):
    lab = native_lab
    lab.configure(EDGE, "domain add block fc00:0:2::/48", "locator add main fc00:0:2::/48")
    lab.node.cli("locator del main")
    assert_dropped(lab, "boundary", [IN0.arriving(INTRUDER)])
    lab.node.cli("domain del block fc00:0:2::/48")
    assert lab.exchange(INTRUDER) == [OUT0.leaving(forwarded(INTRUDER))]


def test_a_core_port_checks_the_source(lab):
    lab.configure(f"sid add {SID} End", "domain add source 2001:db8::/64",
                  "domain add source fd00::/16")
    for source in "2001:db8::2", "fd00:ffff::1":
        packet = srv6([SID, NEXT_SID], udp(4), src=source)
        assert lab.exchange(packet) == [OUT0.leaving(advanced(packet))]
    foreign = IN0.arriving(srv6([SID, NEXT_SID], udp(4), src="2001:db8:0:1::2"))
    assert_dropped(lab, "foreign_source", [foreign, tagged(foreign, PRIORITY),
                                           IN0.arriving(outer(src=FROM[6]) / udp(6))])
    passing = outer(NEXT_SID, src=FROM[6]) / udp(4)
    assert lab.exchange(passing) == [OUT0.leaving(forwarded(passing))]


def test_a_label_does_not_hide_a_foreign_source(lab):
    lab.configure(f"sid add {SID} End", "domain add source 2001:db8::/64", "label add 100 pop")
    foreign = bytes(srv6([SID, NEXT_SID], udp(4), src=FROM[6]))
    assert_dropped(lab, "foreign_source", [
        IN0.mac + IN0.peer_mac + b"\x88\x47" + (label << 12 | 0x140).to_bytes(4, "big") + foreign
        for label in (2, 100)])


def test_a_decapsulated_packet_reaches_no_sid(lab):
    services = {"fc00:0:1::a": "End.DT6 table 100", "fc00:0:1::b": "End.DT46 table 100",
                "fc00:0:1::c": f"End.DX6 {OUT1.via()}", "fc00:0:1::d": "End.DT6 table 254",
                "fc00:0:1::e": "End.T table 100 flavors usd"}
    lab.configure(BLOCK, f"sid add {SID} End", "sid add fd00::1 End.DT4 table 254",
                  *(f"sid add {sid} {words}" for sid, words in services.items()))
    assert_dropped(lab, "boundary", [
        IN0.arriving(outer(sid) / inner) for sid in services
        for inner in (srv6([SID, TO[6]], udp(4)), outer("fd00::1") / udp(4), INTRUDER)])


def test_a_customers_own_srv6_is_payload(lab):
    lab.configure(BLOCK, f"{EDGE} table 100", f"interface add {OUT1} role edge table 100",
                  steer(TO_NET[6], more="table 100"), f"sid add {SID} End.DT6 table 100",
                  f"sid add fc00:0:1::2 End.DX6 {OUT1.via()}")
    own = srv6([TO[6], ELSEWHERE], udp(4), src=FROM[6])
    assert list(map(unlabelled, lab.exchange(own))) == [
        OUT0.leaving(encapsulated(forwarded(own), [NEXT_SID]))]

    own = srv6([ELSEWHERE, TO[6]], udp(4), src=FROM[6])
    want = [OUT1.leaving(forwarded(own))]
    assert lab.exchange(own) == want
    for sid in SID, "fc00:0:1::2":
        assert lab.exchange(srv6([sid], own), into=OUT0) == want

    lab.configure(BLOCK, EDGE, f"interface add {OUT0} role edge")  # the kernel forwards it
    assert lab.exchange(own) == [OUT0.leaving(forwarded(own))]


def test_the_filter_holds_through_crashes_and_changes_of_mode(own_lab):
    """The kernel has a route for the intruder, and would forward it in any gap."""
    lab, node = own_lab, own_lab.node
    lab.configure(EDGE, BLOCK, f"interface add {OUT1} role edge")
    lab.ip(f"route add {TO_NET[6]} {OUT1.via()}")
    leaking = srv6([NEXT_SID, TO[6]], udp(4), left=0)

    with streaming(lab, INTRUDER) as count:
        for mode in "tc", "generic", "native", "generic", "tc", "native":
            node.cli(f"interface replace {IN0} role edge mode {mode}")
            assert node.show("interface", name=IN0.name)["hook"] == mode
    wait_until(lambda: node.drops() == {"boundary": count.result()}, "every one to be dropped")
    assert count.result() and lab.exchange() == []

    for mode, how in dict(native=signal.SIGTERM, generic=signal.SIGKILL, tc=signal.SIGKILL).items():
        node.cli(f"interface replace {IN0} role edge mode {mode}")
        with streaming(lab, INTRUDER):
            node.stop(how)
            assert lab.exchange(INTRUDER) + lab.exchange(leaking, into=OUT0) == []
            node.start()
        assert lab.exchange(INTRUDER) + lab.exchange(leaking, into=OUT0) == []


def test_status_warns_of_an_edge_with_no_block(native_lab):
    for lines, warns in ([], False), ([EDGE, "domain add source fd00::/16"], True), (
            [EDGE, BLOCK], False):
        native_lab.configure(*lines)
        assert bool(native_lab.node.json("status")["warning"]) == warns
        assert ("domain add block" in native_lab.node.cli("status").stdout) == warns
