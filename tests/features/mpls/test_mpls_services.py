# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Pseudowires (RFC 4448), labels behind VLAN tags, and the host's own traffic."""
import socket

import pytest

from lib import mpls
from lib.frames import tagged
from lib.lab import IN0, OUT0, OUT1, Sent
from lib.mpls import above, arriving, leaving, stack
from lib.packets import TO, TO_NET, ethernet, udp
from lib.traffic import UDP_SEGMENT

VIA0 = OUT0.via(4)
FRAME = ethernet(bytes.fromhex("020000000a02"), bytes.fromhex("020000000a01"), udp(4))


@pytest.mark.parametrize("option, word", [("", b""), ("control-word", bytes(4))])
def test_pseudowire(lab, option, word):
    lab.configure("interface add out1 role edge",
                  f"xconnect add out1 labels 200,55 {option} {VIA0}",
                  f"xconnect add out1 vlan 10 labels 200,56 {option} {VIA0}",
                  f"label add 100 pop dev out1 {option}", "label add 101 pop")
    customers_own = FRAME[:12] + mpls.ETHERTYPE + stack(100) + FRAME[14:]
    for frame, label in (FRAME, 55), (customers_own, 55), (tagged(FRAME, 11), 55), (
            tagged(FRAME, 10), 56):
        lab.send_frames(frame, into=OUT1)
        assert lab.receive(1) == [leaving(OUT0, stack(200, label, ttl=255), word + frame)]
        assert lab.exchange_frames(arriving(stack(101, 100), word + frame)) == [Sent(OUT1, frame)]

    before = lab.node.drops()
    channel = [arriving(stack(100), b"\x10\0\0\x07" + FRAME)] if word else []
    assert lab.exchange_frames(arriving(stack(100, 55), word + FRAME), *channel,
                               arriving(stack(100), word + FRAME[:13])) == []
    assert lab.node.drops() - before == {"bad_payload": 1 + len(channel), "truncated": 1}


@pytest.mark.parametrize("option, word", [("", b""), ("control-word", bytes(4))])
def test_a_pseudowire_sends_a_label_for_each_flow(lab, option, word):
    lab.configure("interface add out1 role edge", "label add 100 pop dev out1",
                  f"xconnect add out1 labels 200,55 flow-label {option} {VIA0}",
                  f"xconnect add out1 vlan 10 policy p service 55 flow-label {option}",
                  "policy add p color 1 endpoint 10.0.0.3",
                  "path add p preference 1 labels 199", f"label add 199 swap 200 {VIA0}")
    flows = [FRAME[:14] + bytes(udp(4, sport=port)) for port in range(16)]
    for frames in flows, [tagged(frame, 10) for frame in flows]:
        lab.send_frames(*frames, *(frame[:-1] + b"!" for frame in frames), into=OUT1)
        got = lab.receive(2 * len(frames))
        labels = {sent.frame[-len(frames[0]):-1]: mpls.label_at(sent.packet, 2) for sent in got}
        assert sorted(sent.frame for sent in got) == sorted(
            leaving(OUT0, above(200, 55, ttl=255) + stack(labels[frame[:-1]], ttl=1),
                    word + frame[:-1] + end).frame
            for frame in frames for end in (frame[-1:], b"!"))
        assert len(set(labels.values())) > 12 and min(labels.values()) >= 16
    assert lab.exchange_frames(arriving(stack(100), FRAME)) == [Sent(OUT1, FRAME)]


@pytest.mark.parametrize("option, word", [("", b""), ("control-word", bytes(4))])
def test_a_pseudowire_discards_the_flow_label(lab, option, word):
    lab.configure("interface add out1 role edge", "label add 101 pop",
                  f"label add 100 pop dev out1 flow-label {option}")
    assert lab.node.show("label", label=100)["flow_label"]
    assert "FLOW_LABEL" in lab.node.cli("label show").stdout
    for flow in stack(16, ttl=1), stack(101, ttl=0), stack(1048575, tc=7):
        for entries in above(100) + flow, above(101, 100) + flow:
            assert lab.exchange_frames(arriving(entries, word + FRAME)) == [Sent(OUT1, FRAME)]

    before = lab.node.drops()
    bad = [arriving(stack(100, *under), word + FRAME) for under in ([], [0], [13], [15], [55, 56])]
    bad += [arriving(stack(100, 55), b"\x10\0\0\x07" + FRAME)] if word else []
    assert lab.exchange_frames(*bad, arriving(stack(100, 55), word + FRAME[:13])) == []
    assert lab.node.drops() - before == {"bad_payload": len(bad), "truncated": 1}


def test_labels_behind_a_tag(lab):
    """VLAN devices are in tests/interop: a priority tag is what needs none."""
    lab.configure(f"label add 100 swap 200 {VIA0}", "interface add out1 role edge")
    packet = udp(4)
    frame = arriving(stack(100), packet)
    assert lab.exchange_frames(tagged(frame, 0)) == [leaving(OUT0, stack(200, ttl=63), packet)]
    assert lab.exchange_frames(tagged(frame, 10)) == []
    before = lab.node.drops()
    assert lab.exchange_frames(tagged(arriving(stack(100), packet, OUT1), 10), into=OUT1) == []
    assert lab.node.drops() - before == {"boundary_label": 1}


def test_explicit_null_reaches_a_socket(lab, family):
    lab.configure()
    with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sock:
        sock.bind(("::", 5000))
        sock.settimeout(5)
        packet = bytes(udp(family, IN0.ip[family], IN0.peer[family]))
        lab.send_frames(arriving(stack(mpls.NULL[family]), packet))
        assert sock.recv(100) == packet[-24:]


def test_a_gso_packet_keeps_to_its_flows_path(native_lab, family):
    """It is cut into frames on the way, and its flow's small packets are not."""
    lab = native_lab
    lab.configure(f"route add {TO_NET[family]} labels 200,entropy {VIA0} {OUT1.via(4)}")
    data = bytes(range(250)) * 4
    domain = socket.AF_INET if family == 4 else socket.AF_INET6
    with lab.node.socket(domain, socket.SOCK_DGRAM) as sock:
        sock.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, len(data))
        sock.sendto(data, (TO[family], 5000))
        sock.sendto(data * 3, (TO[family], 5000))
        got = lab.receive(4)
    assert [one.packet[-len(data):] for one in got] == [data] * 4
    ((_, entries),) = {(one.port, mpls.split(one)[0]) for one in got}
    assert entries[:8] == mpls.above(200, mpls.ELI, ttl=64)


def test_a_table_shows_only_the_options_of_a_pseudowire_that_are_on(hook):
    def headings(line):
        hook.configure(line)
        return {"CONTROL_WORD", "FLOW_LABEL"} & set(hook.node.cli("label show").stdout.split())

    assert headings("label add 100 pop") == set()
    assert headings("label add 100 pop dev out1 flow-label") == {"FLOW_LABEL"}
    assert headings("label add 100 pop dev out1 control-word") == {"CONTROL_WORD"}
