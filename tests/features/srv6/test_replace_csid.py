# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The REPLACE-CSID flavour (RFC 9800 §4.2). Binding SIDs are in test_binding.py."""
import pytest
from scapy.layers.inet6 import IPv6ExtHdrHopByHop

from lib.endpoint import EGRESS, Format, every_format, popped, quickly, readdressed
from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.packets import (NEXT_SID, advanced, forwarded, options, outer, packed, patched, srh, srv6,
                         udp)

pytestmark = pytest.mark.packet

OWN, INNER = 0x1001, bytes(udp(4))
FRAME, NEXT_ETHERNET = bytes.fromhex("020000000a01020000000a0288b5") + bytes(range(50)), 143


@pytest.fixture(params=[16, 32])
def form(request):
    return Format(48, request.param)


def arriving(form, index, entries, left, csid=OWN, hops=64, **fields):
    """At a CSID with `index`. `entries` follow the sequence's first SID, in travel order."""
    return bytes(outer(form.sid(csid, index=index), hops=hops)
                 / srh([form.sid(1), *entries], left, nh=4, **fields) / INNER)


def test_every_position_behind_every_block(hook, form):
    forms = every_format(form.bits, spare=8)
    hook.configure(*(one.locator() for one in forms),
                   *(one.local(OWN + n, f"{behavior} flavors replace-csid")
                     for one in forms for n, behavior in enumerate(EGRESS)))
    csids = [0x89abcdef >> 32 - form.bits ^ n for n in range(form.positions)]
    entries = [form.packed(*csids)]
    first, later = arriving(form, 0, entries, 1), arriving(form, 0, entries, 0)
    for one in forms:
        for n, port in enumerate(EGRESS.values()):
            for taken, csid in enumerate(csids):
                index = -taken % form.positions
                packet = patched(later if index else first, 24,
                                 packed(one.sid(OWN + n, index=index)))
                want = readdressed(packet, one.sid(csid, index=form.positions - 1 - taken), 0)
                assert quickly(hook, packet) == sent(port, want), (one, index)


def test_psp_pops_once_no_csid_is_left(hook, form):
    top, full = form.positions - 1, list(range(2, 2 + form.positions))
    hook.configure(form.locator(), *(form.local(OWN + n, f"{behavior} flavors psp,replace-csid")
                                     for n, behavior in enumerate(EGRESS)))
    for index, entries, left, destination, new_left, pops in [
            (0, [form.packed(2)], 1, form.sid(2, index=top), 0, True),
            (0, [form.packed(2, 3)], 1, form.sid(2, index=top), 0, False),
            (top, [form.packed(2, 3)], 0, form.sid(3, index=top - 1), 0, True),
            (1, [form.packed(*full)], 0, form.sid(full[-1]), 0, True),
            (1, [form.packed(*full), form.packed(9)], 1, form.sid(full[-1]), 1, False),
            # R06: a CSID of 0 ends the sequence, and a whole SID follows.
            (top, [form.packed(2), NEXT_SID], 1, NEXT_SID, 0, True),
            (top, [form.packed(2), NEXT_SID, "fc00:0:3::1"], 2, NEXT_SID, 1, False)]:
        for n, port in enumerate(EGRESS.values()):
            packet = arriving(form, index, entries, left, OWN + n, reduced=True)
            want = readdressed(packet, destination, new_left)
            assert quickly(hook, packet) == sent(port, popped(want) if pops else want)


def test_the_end_of_the_list(hook, form):
    top = form.positions - 1
    hook.configure(form.locator(), form.local(OWN, "End flavors replace-csid"),
                   form.local(OWN + 1, "End flavors usp,usd,replace-csid"))
    for csid, want in (OWN, dropped("upper_layer")), (OWN + 1, sent(OUT0, forwarded(INNER))):
        assert hook.run(arriving(form, 0, [form.packed(2, 3)], 0, csid)) == want
        assert hook.run(arriving(form, top, [form.packed(2)], 0, csid)) == want
        assert hook.run(outer(form.sid(csid, index=top)) / udp(4)) == want
    packet = arriving(form, top, [form.packed(2, 3)], 0, OWN + 1)
    assert hook.run(packet) == sent(OUT0, readdressed(packet, form.sid(3, index=top - 1)))


def test_options_around_the_srh_and_the_rest_of_the_argument_stay(hook, form):
    top = form.positions - 1
    hook.configure(form.locator(), form.local(OWN, "End flavors psp,replace-csid"))
    packet = (outer(form.sid(OWN, index=0xabf8 | top)) / options(header=IPv6ExtHdrHopByHop)
              / srh([form.packed(2, 3)]) / options() / udp(4))
    want = readdressed(packet, form.sid(3, index=0xabf8 | top - 1))
    assert hook.run(packet) == sent(OUT0, popped(want, 48, 40))


def test_errors(hook, form):
    hook.configure(form.locator(), form.local(OWN, "End flavors replace-csid"))
    entries, top = [form.packed(2, 3)], form.positions - 1
    for reason, packet in [("hop_limit", arriving(form, 0, entries, 1, hops=1)),
                           ("hop_limit", arriving(form, top, entries, 0, hops=1)),
                           ("bad_srh", arriving(form, top, entries, 2)),               # R02
                           ("bad_srh", arriving(form, top, entries, 0, lastentry=2)),
                           ("bad_srh", arriving(form, 0, entries, 3)),                 # R13
                           ("bad_srh", arriving(form, 0, entries, 1, lastentry=2))]:
        assert hook.run(packet) == dropped(reason)


def test_figure_5_hop_by_hop(hook):
    form = Format(48, 32)
    hook.configure(form.locator(), *(form.local(0x10001 * n, f"End.X {OUT1.via()} flavors "
                                                "replace-csid") for n in range(1, 7)))
    packet = srv6(["fc00:0:0:1:1::", "5:5:4:4:3:3:2:2", "::7:7:6:6"], udp(4))
    for destination, left in [("fc00:0:0:2:2::3", 1), ("fc00:0:0:3:3::2", 1),
                              ("fc00:0:0:4:4::1", 1), ("fc00:0:0:5:5::", 1),
                              ("fc00:0:0:6:6::3", 0), ("fc00:0:0:7:7::2", 0)]:
        arrived, packet = packet, readdressed(packet, destination, left)
        assert quickly(hook, arrived) == sent(OUT1, packet)


def test_decapsulation_ignores_the_index(hook, form):
    services = [(f"End.DX4 {OUT1.via(4)}", 4), (f"End.DX6 {OUT1.via()}", 6),
                ("End.DT4 table 100", 4), ("End.DT6 table 100", 6), ("End.DT46 table 100", 4)]
    hook.configure(form.locator(), *(form.local(n, f"{words} flavors replace-csid")
                                     for n, (words, _) in enumerate(services, 1)))
    for n, (_, family) in enumerate(services, 1):
        for index in 0, form.positions - 1:
            packet = outer(form.sid(n, index=index)) / srh([form.packed(n, 9)]) / udp(family)
            assert quickly(hook, packet) == sent(OUT1, forwarded(udp(family)))
    assert hook.run(arriving(form, 0, [form.packed(2)], 1, csid=1)) == dropped("segments_left")


def test_ethernet_services_ignore_the_index(native_lab, form):
    bridge = "bridge add lan", f"xconnect add {OUT1} bridge lan"
    for words, lines, frame in [
            (f"End.DX2 dev {OUT1}", [], FRAME),
            ("End.DX2V bridge lan", ["bridge add lan", f"vlan add lan 7 dev {OUT1}"],
             FRAME[:12] + bytes.fromhex("81000007") + FRAME[12:]),
            ("End.DT2U bridge lan", [*bridge, f"mac add lan {FRAME[:6].hex(':')} dev {OUT1}"],
             FRAME),
            ("End.DT2M bridge lan", bridge, FRAME)]:
        native_lab.configure(f"interface add {OUT1} role edge", form.locator(), *lines,
                             form.local(OWN, f"{words} flavors replace-csid"))
        packet = (outer(form.sid(OWN, index=form.positions - 1))
                  / srh([form.packed(OWN)], nh=NEXT_ETHERNET) / frame)
        assert native_lab.exchange(packet, expect=1) == [(OUT1, frame)], words


def test_arg_fe2_is_in_the_argument_or_the_next_position(native_lab, form):
    """§4.2.7"""
    native_lab.configure(f"interface add {OUT1} role edge", form.locator(), "bridge add lan",
                         f"xconnect add {OUT1} bridge lan fe2 5",
                         form.local(OWN, "End.DT2M bridge lan flavors replace-csid"))
    for fe2, want in (5, []), (6, [(OUT1, FRAME)]):
        for headers in (outer(form.sid(OWN, fe2 << form.bits - 16), nh=NEXT_ETHERNET),
                        outer(form.sid(OWN, index=form.positions - 1))
                        / srh([form.packed(OWN, fe2)], nh=NEXT_ETHERNET)):
            assert native_lab.exchange(headers / FRAME, expect=len(want)) == want


def test_the_sequence_may_be_in_a_later_srh(hook, form):
    """As after an SRH was inserted in front of it, and has no segments left."""
    hook.configure(form.locator(), form.local(OWN, "End flavors replace-csid"))
    packet = (outer(form.sid(OWN)) / srh([form.sid(OWN)])
              / srh([form.sid(OWN), form.packed(2, 3)]) / udp(4))
    want = patched(advanced(packet, 64), 24, packed(form.sid(2, index=form.positions - 1)))
    assert hook.run(packet) == sent(OUT0, want)
