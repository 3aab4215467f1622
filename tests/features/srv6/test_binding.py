# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Binding SIDs (RFC 8986 §4.13 to §4.15), plain and compressed (RFC 9800 §4.1.4 and §4.2.4)."""
import pytest

from lib import icmp
from lib.endpoint import Format, quickly, readdressed
from lib.hook import dropped, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, advanced, encapsulated, options, outer, segments, srh, srv6,
                         udp, unlabelled)

pytestmark = pytest.mark.packet

LAST, POLICY = "fc00:0:99::1", segments(3)


@pytest.fixture(params=[False, True], ids=["full", "reduced"])
def reduced(request):
    return request.param


def bound(path=POLICY, reduced=False):
    return f"End.B6.Encaps{'.Red' * reduced} segments {','.join(path)}"


def test_the_packet_advances_and_is_encapsulated(hook, reduced):
    counts = 1, 2, 3, 16
    hook.configure(*(f"sid add fc00:0:1::{n} {bound(segments(n), reduced)}" for n in counts))
    for count in counts:
        sid = f"fc00:0:1::{count}"
        for packet, at in [(srv6([sid, LAST], udp(4), tc=0xb9, fl=7, hops=2), 40),
                           (outer(sid) / options() / srh([sid, LAST, LAST]) / udp(6), 48)]:
            assert unlabelled(quickly(hook, packet)) == sent(
                OUT0, encapsulated(advanced(packet, at), segments(count), reduced))


def test_the_first_segment_of_the_policy_chooses_the_way(hook):
    hook.lab.ip(f"route add {NEXT_SID} {OUT1.via()}", f"route add blackhole {LAST}")
    hook.configure(f"sid add {SID} {bound()} source 2001:db8:5::5")
    packet = srv6([SID, LAST], udp(4))
    assert unlabelled(hook.run(packet)) == sent(
        OUT1, encapsulated(advanced(packet), POLICY, src="2001:db8:5::5"))


def test_a_policy_may_begin_with_another_binding_sid(hook):
    outer_policy = ["fc00:0:1::2", "fc00:0:7::1"]
    hook.configure(f"sid add {SID} {bound(outer_policy)}", f"sid add fc00:0:1::2 {bound()}")
    packet = srv6([SID, LAST], udp(4))
    got = unlabelled(hook.run(packet))
    middle = bytearray(advanced(encapsulated(advanced(packet), outer_policy)))
    middle[1:4] = got.packet[97:100]  # its flow label is a hash too
    assert got == sent(OUT0, encapsulated(middle, POLICY))


def test_errors(hook, reduced):
    hook.configure(f"sid add {SID} {bound(reduced=reduced)}",
                   f"sid add fc00:0:1::2 {bound(['fc00:0:1::2'] * 2, reduced)}")
    for reason, packet in [("hop_limit", srv6([SID, LAST], udp(4), hops=1)),
                           ("bad_srh", outer() / srh([SID, LAST], left=3) / udp(4)),
                           ("upper_layer", srv6([SID], udp(4))), ("upper_layer", outer() / udp(6))]:
        assert hook.run(packet) == dropped(reason)
    assert hook.run(srv6(["fc00:0:1::2", LAST], udp(4))) in (dropped("loop"), dropped("no_room"))


def test_too_big_reports_the_mtu_less_the_policy(lab):
    lab.configure(f"sid add {SID} {bound()}")
    packet = srv6([SID, LAST], udp(4, size=1500 - 96 - 80 + 1))
    assert icmp.messages(lab.exchange(packet, expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, packet, 1500 - 96, step=advanced)


def compressed_steps(form):
    """For the NEXT-CSID 1 and the REPLACE-CSID 2: packets, and what the SID makes of them."""
    top = form.positions - 1
    for packet, destination, left in [
            (outer(form.sid(1, 7)) / udp(4), form.sid(7), None),
            (srv6([form.sid(1), LAST], udp(4)), LAST, 0),
            (srv6([form.sid(2), form.packed(7)], udp(4)), form.sid(7, index=top), 0),
            (outer(form.sid(2, index=top)) / srh([form.packed(2), LAST]) / udp(4), LAST, 0)]:
        yield packet, readdressed(packet, destination, left)


@pytest.mark.parametrize("form", [Format(48, 16), Format(48, 32)], ids=["16", "32"])
def test_compressed_binding_sids(hook, form):
    def configure(words):
        hook.configure(form.locator(), form.local(1, f"{words} flavors next-csid"),
                       form.local(2, f"{words} flavors replace-csid"))

    for reduced in False, True:
        configure(bound(reduced=reduced))
        for packet, inner in compressed_steps(form):
            assert unlabelled(quickly(hook, packet)) == sent(
                OUT0, encapsulated(inner, POLICY, reduced))

    configure(f"End.BM labels 16002 {OUT1.via()}")
    label = (16002 << 12 | 1 << 8 | 63).to_bytes(4, "big")
    for packet, inner in compressed_steps(form):
        assert quickly(hook, packet).frame == OUT1.peer_mac + OUT1.mac + b"\x88\x47" + label + inner
