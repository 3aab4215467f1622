# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Malformed packets are dropped under a named reason, and never become well-formed ones."""
import random

import pytest
from scapy.utils import checksum

from lib.fragments import NEXT_FRAGMENT
from lib.hook import dropped
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO_NET, options, outer, packed, patched, segments, srh,
                         srv6, steer, udp, version)

pytestmark = pytest.mark.packet

DECAP_SID = "fc00:0:1::2"
SAMPLES = [bytes(packet) for packet in (
    srv6([SID, *segments(2)], udp(4)),
    srv6([SID, DECAP_SID], udp(6), reduced=True),
    outer() / options() / srh([SID, NEXT_SID]) / udp(6),
    outer(DECAP_SID) / srh([DECAP_SID]) / options() / udp(4),
    outer(DECAP_SID) / udp(6),
    udp(4),
    udp(6))]
MARTIANS = {4: ["0.0.0.0", "127.0.0.1", "224.0.0.5", "255.255.255.255"],
            6: ["::", "::1", "fe80::1", "ff02::1"]}


@pytest.fixture(autouse=True)
def everything(hook):
    hook.configure(f"sid add {SID} End", f"sid add {DECAP_SID} End.DT46 table 100",
                   *(steer(prefix, segments(2)) for prefix in TO_NET.values()))


def with_payload_length(packet):
    return patched(packet, 4, (len(packet) - 40).to_bytes(2, "big"))


def test_shorter_than_the_ip_header_says(hook):
    for packet in SAMPLES:
        lengths = range(20 if version(packet) == 4 else 40, len(packet))
        assert {hook.execute(IN0.arriving(packet[:n]))[0] for n in lengths} == {"drop"}
        assert hook.new_drops() == {"truncated": len(lengths)}


def test_payload_ends_inside_the_srh_or_the_inner_packet(hook):
    for packet, end in (SAMPLES[0], 40 + 8 + 48), (SAMPLES[3], None), (SAMPLES[4], None):
        lengths = range(40, end or len(packet))
        for padding in b"", bytes(200):
            assert {hook.execute(IN0.arriving(with_payload_length(packet[:n]) + padding))[0]
                    for n in lengths} == {"drop"}
            assert hook.new_drops() == {"truncated": len(lengths)}


def test_bad_ipv4_header(hook):
    for fields in dict(chksum=1), dict(ihl=4), dict(version=5), dict(len=19), dict(ihl=6, len=20):
        packet = bytes(udp(4, **fields))
        assert hook.run_frame(IN0.arriving(udp(4))[:14] + packet) == dropped("bad_ip_header")
        assert hook.run(outer(DECAP_SID, nh=4) / packet) == dropped("bad_ip_header")


def test_wrong_version_for_ipv6(hook):
    for packet in (srv6([SID, NEXT_SID], udp(4), version=7), udp(6, version=7),
                   outer(DECAP_SID) / udp(6, version=4)):
        assert hook.run(packet) == dropped("bad_ip_header")


def test_martians(hook, family):
    for address in MARTIANS[family]:
        assert hook.run(udp(family, src=address)) == dropped("martian"), address
        for inner in udp(family, src=address), udp(family, address):
            assert hook.run(outer(DECAP_SID) / inner) == dropped("martian"), address


def test_martian_segment_or_source(hook):
    for address in MARTIANS[6]:
        assert hook.run(srv6([SID, address], udp(4))) == dropped("martian"), address
        assert hook.run(srv6([SID, NEXT_SID], udp(4), src=address)) == dropped("martian"), address


def mutated(rng):
    packet = bytearray(rng.choice(SAMPLES))
    header = IN0.arriving(packet)[:14]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(packet) - 24)
        packet[at] = rng.choice([0, 1, 4, 41, 43, 44, 60, 255, rng.randrange(256),
                                 packet[at] ^ 1 << rng.randrange(8)])
    if rng.random() < 0.2:
        packet = packet[:rng.randrange(41, len(packet))]
        if version(packet) == 6:
            packet = with_payload_length(packet)
    return header + bytes(packet)


def is_well_formed(frame):
    packet = frame[14:]
    if frame[12:14] == b"\x08\x00":
        return (version(packet) == 4 and int.from_bytes(packet[2:4], "big") == len(packet)
                and checksum(packet[:(packet[0] & 15) * 4]) == 0 and packet[8] > 0)
    return (frame[12:14] == b"\x86\xdd" and version(packet) == 6
            and int.from_bytes(packet[4:6], "big") == len(packet) - 40 and packet[7] > 0)


def may_await_reassembly(packet):
    """Such a mutant would be counted only after a minute."""
    next_headers = packet[6:7] + packet[40:41] + packet[64:65]
    return packet[24:40] == packed(DECAP_SID) and NEXT_FRAGMENT in next_headers


def test_mutants_pass_untouched_leave_well_formed_or_are_counted(hook):
    hook.lab.reusable = False  # errors to mutant sources wait for neighbours that never answer
    rng = random.Random(8986)
    verdicts = []
    for _ in range(4000):
        frame = mutated(rng)
        if may_await_reassembly(frame[14:]):
            continue
        verdict, result = hook.execute(frame)
        verdicts.append(verdict)
        if verdict == "pass":
            assert result == frame
        elif verdict != "drop":
            assert result[:12] in (port.peer_mac + port.mac for port in (OUT0, OUT1)), frame.hex()
            assert is_well_formed(result), frame.hex()
    drops = hook.new_drops()
    drops.pop("no_neighbor", None)
    assert set(verdicts) == {"pass", "redirect", "drop"}
    assert sum(drops.values()) == verdicts.count("drop"), drops
    assert not drops.keys() & {"internal", "no_room"}
