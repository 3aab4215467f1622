# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Seeded mutations of valid frames: none crosses the boundary, and none forges an HMAC."""
import collections
import ipaddress
import random

import pytest
from scapy.layers.inet6 import IPv6ExtHdrFragment

from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO, TO_NET, options, outer, segments, srh, srv6, steer, tlv,
                         udp)
from lib.signing import KEY, LINUX_KEY, sign, tlvs_at, unsigned

pytestmark = [pytest.mark.packet, pytest.mark.usefixtures("no_on_link_routes")]

ROUNDS = 6000
BLOCK = ipaddress.ip_network("fc00::/16")
IP6, LABELS, TPIDS = b"\x86\xdd", (b"\x88\x47", b"\x88\x48"), (b"\x81\x00", b"\x88\xa8")
TELLING = [IP6, *LABELS, *TPIDS, b"\x81\0\0\0", b"\xfc\0", b"\x2b", b"\x2c", b"\x29", b"\0", b"\5"]


def mutated(rng, frame, start=0):
    """With up to three changes at or after `start`."""
    frame = bytearray(frame)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(start, rng.choice((min(len(frame), 64), len(frame))))
        word, how = rng.choice(TELLING), rng.randrange(6)
        if how < 3:
            frame[at] ^= 1 << rng.randrange(8)
        elif how == 3:
            frame[at:at + len(word)] = word
        elif how == 4:
            frame[at:at] = word
        else:
            del frame[at:at + rng.choice((1, 4, 8))]
    return bytes(frame).ljust(64, b"\0")


def addresses_the_domain(frame):
    at = 12
    while frame[at:at + 2] in TPIDS:
        at += 4
    destination = frame[at + 26:at + 42]
    return frame[at:at + 2] in LABELS or (frame[at:at + 2] == IP6 and len(destination) == 16
                                          and ipaddress.ip_address(destination) in BLOCK)


def test_nothing_crosses_the_boundary_inwards(hook):
    hook.configure(f"interface add {IN0} role edge transit", f"domain add block {BLOCK}",
                   f"sid add {SID} End", steer(TO_NET[6]))
    plain = [IN0.arriving(packet) for packet in (
        srv6([SID, NEXT_SID], udp(4)), outer(NEXT_SID) / udp(4), udp(6), udp(6, "fc01::1"),
        outer(NEXT_SID) / options() / IPv6ExtHdrFragment(m=1) / udp(6),
        srv6([TO[6], SID], udp(4)))]
    plain.append(plain[0][:12] + LABELS[0] + b"\0\0\x21\x40" + plain[0][14:])
    valid = [frame[:12] + tags + frame[12:] for frame in plain
             for tags in (b"", b"\x81\0\0\0", b"\x88\xa8\0\5\x81\0\0\6")]

    rng, seen = random.Random(8754), collections.Counter()
    for _ in range(ROUNDS):
        frame = mutated(rng, rng.choice(valid))
        verdict, _ = hook.execute(frame)
        assert verdict == "drop" or not addresses_the_domain(frame), frame.hex()
        seen[verdict, addresses_the_domain(frame)] += 1
    assert min(seen["drop", True], seen["pass", False], seen["redirect", False]) > ROUNDS / 50


def test_nothing_crosses_the_boundary_from_a_vpn(hook):
    hook.configure(f"domain add block {BLOCK}", f"sid add {SID} End.DT46 table 100",
                   f"sid add fc00:0:1::2 End.DX6 {OUT1.via()}", "sid add fc00:0:1::3 End")
    valid = [IN0.arriving(outer(sid) / inner) for sid in (SID, "fc00:0:1::2")
             for inner in (srv6(["fc00:0:1::3", NEXT_SID], udp(4)), udp(6, "fc01::1"), udp(6))]

    rng, seen = random.Random(8402), collections.Counter()
    for _ in range(ROUNDS):
        frame = mutated(rng, rng.choice(valid), start=54)
        verdict, out = hook.execute(frame)
        assert verdict == "drop" or (out[6:12] == OUT1.mac and not addresses_the_domain(out))
        seen[verdict] += 1
    assert min(seen["drop"], seen["redirect"]) > ROUNDS / 10


def test_no_srh_of_the_domain_leaves(hook):
    hook.configure(f"interface add {IN0} role core transit", f"interface add {OUT0} role edge",
                   f"domain add block {BLOCK}", f"sid add {SID} End")
    valid = [IN0.arriving(packet) for packet in (
        srv6([SID, TO[6]], udp(4)), srv6([NEXT_SID, TO[6]], udp(4), left=0), udp(6),
        outer(TO[6]) / options() / srh([NEXT_SID, TO[6]], left=0) / udp(4))]

    rng, left = random.Random(5095), 0
    for _ in range(ROUNDS):
        verdict, out = hook.execute(mutated(rng, rng.choice(valid), start=14))
        if verdict == "redirect" and out[6:12] == OUT0.mac:
            kind, at = out[20], 54
            while kind in (0, 43, 60) and at + 8 <= len(out):
                assert (kind, out[at + 2]) != (43, 4), out.hex()
                kind, at = out[at], at + 8 + 8 * out[at + 1]
            assert not addresses_the_domain(out)
            left += 1
    assert left > ROUNDS / 20


def signed_bytes(packet, tlv_at, key):
    """The text of RFC 8754 §2.1.2.1, and the shortest digest that it allows."""
    return (packet[8:24] + packet[44:46] + packet[48:tlvs_at(packet)]
            + packet[tlv_at + (4 if key is LINUX_KEY else 2):tlv_at + 16])


def test_no_signed_byte_can_change(hook):
    hook.configure(KEY.line(), LINUX_KEY.line(), "sid add fc00:0:1::/48 End hmac required")
    valid = [(sign(unsigned([SID, *segments(count)], reduced=reduced), key, size, before), key,
              len(before))
             for count in (1, 4) for reduced in (False, True) for key in (KEY, LINUX_KEY)
             for size, before in ((32, b""), (8, tlv(4, bytes(6))))]

    rng, seen = random.Random(2104), collections.Counter()
    for _ in range(ROUNDS):
        packet, key, padding = rng.choice(valid)
        if rng.randrange(2):  # so that the cache is tried as well as the hash
            assert hook.execute(IN0.arriving(packet))[0] == "redirect"
        frame = mutated(rng, IN0.arriving(packet), start=14)
        verdict, _ = hook.execute(frame)
        if verdict == "redirect":
            at = tlvs_at(packet) + padding
            assert signed_bytes(frame[14:], at, key) == signed_bytes(packet, at, key), frame.hex()
        seen[verdict] += 1
    assert min(seen["drop"], seen["redirect"]) > ROUNDS / 50
