# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Signing and verifying the HMAC TLV (RFC 8754 §2.1.2)."""
import dataclasses

import pytest

from lib.hook import dropped, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO_NET, advanced, encapsulated, forwarded, options, outer,
                         packed, patched, segments, steer, tlv, udp, unlabelled)
from lib.signing import KEY, LINUX_KEY, PAYLOAD, flipped, sign, tlvs_at, unsigned

pytestmark = pytest.mark.packet

KEYS = KEY.line(), LINUX_KEY.line()
STRICT = f"sid add {SID} End hmac required"
LAST = "fc00:0:1::2"
PATH = [SID, *segments(2)]
PLAIN = unsigned(PATH)
SIGNED = sign(PLAIN)
TLV_AT = tlvs_at(SIGNED)
MAX_VERIFIED, MAX_TLVS = 32, 32


def result(hook, packet):
    """The packet that leaves, or b"". It reads no counters."""
    return hook.execute(IN0.arriving(packet))[1][14:]


def test_the_headend_signs_every_length(hook):
    cases = [(count, mode, key) for count in range(1, 17) for mode in ("encaps", "encaps.red")
             for key in (KEY, LINUX_KEY)]
    hook.configure(*KEYS, *(steer(f"10.2.{n}.0/24", segments(count), f"mode {mode} hmac {key.id}")
                            for n, (count, mode, key) in enumerate(cases)))
    for n, (count, mode, key) in enumerate(cases):
        packet = patched(PAYLOAD, 18, bytes([n]))
        # One segment stays in the list, since the TLV needs an SRH.
        want = encapsulated(forwarded(packet), segments(count), mode != "encaps" and count > 1)
        assert result(hook, packet)[4:] == sign(want, key)[4:], (count, mode, key)


def test_binding_sids_sign_their_own_header(hook):
    for behavior, reduced in ("End.B6.Encaps", False), ("End.B6.Encaps.Red", True):
        hook.configure(*KEYS, f"sid add {SID} {behavior} segments {','.join(segments(3))} "
                              f"hmac {LINUX_KEY.id} hmac required")
        want = encapsulated(advanced(SIGNED), segments(3), reduced)
        assert unlabelled(hook.run(SIGNED)) == sent(OUT0, sign(want, LINUX_KEY))
        assert hook.run(PLAIN) == dropped("hmac_missing")


def test_the_signature_follows_its_key_and_its_source(hook):
    hook.configure(KEY.line(), steer(TO_NET[4], segments(2), f"hmac {KEY.id}"))
    key, source = dataclasses.replace(KEY, secret=b"another"), "2001:db8:ffff::9"
    hook.node.cli(key.line("replace"))
    want = encapsulated(forwarded(PAYLOAD), segments(2))
    assert unlabelled(hook.run(PAYLOAD)) == sent(OUT0, sign(want, key))
    hook.node.cli(f"srv6 set source {source}")
    hook.node.cli(f"key replace {key.id} sha256 format linux")
    want = sign(patched(want, 8, packed(source)), dataclasses.replace(key, format="linux"))
    assert unlabelled(hook.run(PAYLOAD)) == sent(OUT0, want)


def test_a_node_accepts_its_own_signature(hook):
    hook.configure(*KEYS, STRICT, steer(TO_NET[4], PATH, f"mode encaps.red hmac {KEY.id}"))
    want = advanced(sign(encapsulated(forwarded(PAYLOAD), PATH, reduced=True)))
    assert unlabelled(hook.run(PAYLOAD)) == sent(OUT0, want)


def test_sha256_agrees_with_libcrypto_at_every_length(hook):
    """The text is 22 or 24 bytes and then 16 for each segment, so these are all its lengths."""
    hook.configure(*KEYS, STRICT)
    for key in KEY, LINUX_KEY:
        for count in range(1, MAX_VERIFIED + 1):
            packet = sign(unsigned([SID, *segments(count)], reduced=True), key)
            for _ in "computed", "cached":
                assert result(hook, packet) == advanced(packet), (key, count)
            assert not result(hook, flipped(packet, tlvs_at(packet) - 1))
    assert hook.new_drops() == {"hmac_mismatch": 2 * MAX_VERIFIED}
    assert hook.run(sign(unsigned([SID, *segments(MAX_VERIFIED)]))) == dropped("hmac_too_long")


def test_the_tlv_may_lie_anywhere(hook):
    hook.configure(*KEYS, STRICT)
    for before, after in [(tlv(4, bytes(6)), b""), (b"", tlv(200, bytes(6))),
                          (b"\0", tlv(4, bytes(5))), (tlv(77, b"\5" * 254) * 3, b""),
                          (bytes(MAX_TLVS - 1), b"\0")]:
        packet = sign(PLAIN, before=before, after=after)
        assert hook.run(packet) == sent(OUT0, advanced(packet))
        forged = flipped(packet, TLV_AT + len(before) + 39)
        assert hook.run(forged) == dropped("hmac_mismatch")
    assert hook.run(sign(PLAIN, before=bytes(MAX_TLVS))) == dropped("bad_tlv")

    packet = bytes(outer() / options(nh=43) / SIGNED[40:])
    assert hook.run(packet) == sent(OUT0, advanced(packet, at=48))
    assert hook.run(flipped(packet, 8 + TLV_AT + 39)) == dropped("hmac_mismatch")


def test_truncated_digests(hook):
    hook.configure(*KEYS, STRICT)
    for size in 8, 16, 24, 32:
        packet = sign(PLAIN, size=size)
        assert hook.run(packet) == sent(OUT0, advanced(packet))
        assert hook.run(flipped(packet, TLV_AT + 7 + size)) == dropped("hmac_mismatch")
    for size in 0, 4, 12, 31, 40:
        assert hook.run(sign(PLAIN, size=size, after=bytes(-size % 8))) == dropped("bad_tlv")


def test_the_destination_must_be_the_active_segment(hook):
    hook.configure(*KEYS, STRICT, f"sid add {LAST} End")
    assert hook.run(SIGNED) == sent(OUT0, advanced(SIGNED))  # from here on it is in the cache
    reduced = unsigned(PATH, reduced=True)
    for packet in (patched(SIGNED, 24, packed(LAST)), patched(SIGNED, 43, b"\1"),
                   patched(SIGNED, 43, b"\3"), sign(reduced, d_bit=False),
                   patched(sign(PLAIN, d_bit=True), 24, packed(LAST))):
        assert hook.run(packet) == dropped("hmac_destination")


def test_when_an_hmac_is_verified_and_when_required(hook):
    forged = flipped(SIGNED, TLV_AT + 8)
    hook.configure(f"sid add {SID} End")
    assert hook.run(forged) == sent(OUT0, advanced(forged))
    hook.configure(STRICT)
    assert hook.run(SIGNED) == dropped("hmac_key")
    hook.configure(*KEYS, f"sid add {SID} End")
    assert hook.run(forged) == dropped("hmac_mismatch")
    assert hook.run(PLAIN) == sent(OUT0, advanced(PLAIN))

    for strict in [STRICT], [f"sid add {SID} End", f"interface add {IN0} role core hmac required"]:
        hook.configure(*KEYS, *strict)
        assert hook.run(SIGNED) == sent(OUT0, advanced(SIGNED))
        for packet in PLAIN, outer() / udp(4), patched(SIGNED, TLV_AT, b"\6"):
            assert hook.run(packet) == dropped("hmac_missing")


@pytest.mark.usefixtures("no_on_link_routes")
def test_every_kind_of_endpoint_verifies(hook):
    for words, path in {f"End.X {OUT1.via()}": PATH, "End flavors psp": PATH[:2],
                        "End flavors usp,usd": [SID], "End.DT4 table 100": [SID],
                        f"End.DX4 {OUT1.via(4)}": [SID]}.items():
        hook.configure(*KEYS, f"sid add {SID} {words} hmac required")
        packet = sign(unsigned(path))
        assert hook.run(packet).verdict == "redirect", words
        assert hook.run(flipped(packet, 23)) == dropped("hmac_mismatch"), words
        assert hook.run(unsigned(path)) == dropped("hmac_missing"), words


def test_an_hmac_vouches_for_its_own_header_only(hook):
    hook.configure(*KEYS, f"sid add {SID} End flavors psp,usp,usd",
                   f"sid add {LAST} End.DT4 table 100 hmac required",
                   "sid add fc00:0:1::3 End hmac required")
    assert hook.run(sign(unsigned([SID, LAST]))) == sent(OUT1, forwarded(PAYLOAD))
    assert hook.run(unsigned([SID, LAST])) == dropped("hmac_missing")
    inside = patched(unsigned([SID], payload=bytes(outer(LAST) / udp(4))), 40, b"\x29")
    assert hook.run(sign(inside)) == dropped("hmac_missing")
    second = unsigned(["fc00:0:1::3", NEXT_SID])[40:]
    behind = patched(unsigned(["fc00:0:1::3"], payload=second), 40, b"\x2b")
    assert hook.run(sign(behind)) == dropped("hmac_missing")


@pytest.mark.usefixtures("no_on_link_routes")
def test_the_cache_admits_no_changed_byte(hook):
    hook.configure(*KEYS, STRICT)
    for key, count in (KEY, MAX_VERIFIED), (LINUX_KEY, 3):
        packet = sign(unsigned([SID, *segments(count - 1)]), key)
        at = tlvs_at(packet)
        reserved = [] if key is LINUX_KEY else [at + 2, at + 3]
        for offset in *range(8, 24), 44, 45, *range(48, at), *reserved, *range(at + 4, at + 40):
            assert result(hook, packet) == advanced(packet)
            assert not result(hook, flipped(packet, offset, 1 << offset % 8)), (key, offset)


def test_a_deleted_or_replaced_key_stops_at_once(hook):
    new = dataclasses.replace(KEY, secret=b"another")
    for command, reason in {f"key del {KEY.id}": "hmac_key", new.line("replace"): "hmac_mismatch",
                            f"key replace {KEY.id} sha256 format linux": "hmac_mismatch"}.items():
        hook.configure(*KEYS, STRICT)
        assert [result(hook, SIGNED) for _ in range(20)] == [advanced(SIGNED)] * 20
        hook.node.cli(command)
        assert [result(hook, SIGNED) for _ in range(20)] == [b""] * 20
        assert hook.new_drops() == {reason: 20}
