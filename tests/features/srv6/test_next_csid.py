# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The NEXT-CSID flavour (RFC 9800 §4.1). Binding SIDs are in test_binding.py."""
import pytest
from scapy.layers.inet import TCP
from scapy.layers.inet6 import IPv6ExtHdrFragment, IPv6ExtHdrHopByHop, IPv6ExtHdrRouting

from lib.endpoint import EGRESS, Format, every_format, popped, quickly, readdressed
from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.packets import NEXT_SID, advanced, forwarded, options, outer, srh, srv6, tlv, udp

pytestmark = pytest.mark.packet

NODE, CONTAINER, SHIFTED = "fc00:0:1::", "fc00:0:1:2:3::", "fc00:0:2:3::"


@pytest.fixture(params=EGRESS, ids=lambda behavior: behavior.split()[0])
def behavior(request):
    return request.param


@pytest.mark.parametrize("bits", [16, 32, 48, 64])
def test_the_argument_moves_up_behind_every_block(hook, bits):
    forms, own, inner = every_format(bits, spare=bits), (1 << bits) - 2, bytes(udp(4))
    hook.configure(*(form.locator() for form in forms),
                   *(form.local(own - n, f"{behavior} flavors next-csid")
                     for form in forms for n, behavior in enumerate(EGRESS)))
    for form in forms:
        room = (128 - form.block) // bits - 1
        rest = [0x8123456789abcdef >> 64 - bits ^ n for n in range(room)]
        for n, port in enumerate(EGRESS.values()):
            for csids in [1], rest:
                packet = bytes(outer(form.sid(own - n, *csids), nh=4) / inner)
                assert quickly(hook, packet) == sent(port, readdressed(packet, form.sid(*csids)))


def test_any_argument_is_accepted(hook):
    hook.configure(f"sid add {NODE}/48 uA {OUT1.via()}")
    for before, after in ("fc00:0:1::1", "fc00::1:0"), ("fc00:0:1:0:8000::", "fc00:0:0:8000::"):
        packet = outer(before) / udp(4)
        assert hook.run(packet) == sent(OUT1, readdressed(packet, after))


def test_a_shift_leaves_all_other_headers_alone(hook, behavior):
    hook.configure(f"sid add {NODE}/48 {behavior} flavors psp,usp,usd,next-csid")
    leading = options(header=IPv6ExtHdrHopByHop) / options()
    for headers in (srh([CONTAINER, NEXT_SID]), srh([CONTAINER]), srh([CONTAINER]) / options(),
                    srh([CONTAINER], left=9), leading, leading / srh([CONTAINER, NEXT_SID]),
                    IPv6ExtHdrFragment(m=1), IPv6ExtHdrRouting(addresses=[NEXT_SID]),
                    srh([CONTAINER]) / options(tlv(0x9e, bytes(4)))):
        packet = outer(CONTAINER, tc=0xb9, fl=0x12345) / headers / udp(4)
        assert quickly(hook, packet) == sent(EGRESS[behavior], readdressed(packet, SHIFTED))


def test_with_no_argument_it_is_the_plain_behavior(hook, behavior):
    port, packet = EGRESS[behavior], srv6([NODE, NEXT_SID], udp(4))
    hook.configure(f"sid add {NODE}/48 {behavior} flavors next-csid")
    assert hook.run(packet) == sent(port, advanced(packet))
    assert hook.run(outer(NODE) / udp(4)) == dropped("upper_layer")
    hook.configure(f"sid add {NODE}/48 {behavior} flavors psp,usd,next-csid")
    assert hook.run(packet) == sent(port, popped(advanced(packet)))
    assert hook.run(outer(NODE) / udp(4)) == sent(port, forwarded(udp(4)))


def test_errors(hook):
    hook.configure(f"sid add {NODE}/48 uN")
    for reason, packet in [
            ("hop_limit", outer(CONTAINER, hops=1) / udp(4)),
            ("hop_limit", srv6([CONTAINER, NEXT_SID], udp(4), hops=0)),
            ("unknown_option", outer(CONTAINER) / options(tlv(0x9e, bytes(4))) / TCP()),
            ("bad_srh", outer(NODE) / srh([NODE, NEXT_SID], left=3) / udp(4))]:
        assert hook.run(packet) == dropped(reason)


def test_figure_2_hop_by_hop(hook):
    form = Format(block=48)
    hook.configure(form.locator(), *(form.local(n, f"uA {OUT1.via()}") for n in range(1, 8)))
    packet = srv6(["fc00:0:0:1:2:3:4:5", "fc00:0:0:6:7:8::"], udp(4))
    for destination, left in [("fc00:0:0:2:3:4:5:0", 1), ("fc00:0:0:3:4:5::", 1),
                              ("fc00:0:0:4:5::", 1), ("fc00:0:0:5::", 1), ("fc00:0:0:6:7:8::", 0),
                              ("fc00:0:0:7:8::", 0), ("fc00:0:0:8::", 0)]:
        arrived, packet = packet, readdressed(packet, destination, left)
        assert quickly(hook, arrived) == sent(OUT1, packet)


def test_a_node_and_its_functions_in_one_container(hook, family):
    hook.configure(f"sid add {NODE}/48 uN", f"sid add fc00:0:e001::/48 uA {OUT1.via()}",
                   "sid add fc00:0:1:e002::/64 uT table 100",
                   "sid add fc00:0:e003::/48 uDT46 table 100")
    for container, port, hops in [("fc00:0:1:2::", OUT0, 63), ("fc00:0:1:e001:2::", OUT1, 62),
                                  ("fc00:0:1:e002:2::", OUT1, 63)]:
        assert hook.run(outer(container) / udp(family)) == sent(
            port, outer("fc00:0:2::", hops=hops) / udp(family))
    assert hook.run(outer("fc00:0:1:e003::") / udp(family)) == sent(OUT1, forwarded(udp(family)))


def test_the_block_follows_the_locator(hook):
    packet, sid = outer("fc00:0:1:2:3:4::") / udp(4), "sid add fc00:0:1:2::/64 uN"
    for lines, want in ([], "fc00:0:3:4::"), ([f"locator add a {NODE}/48 block 48"],
                                              "fc00:0:1:3:4::"), ([], "fc00:0:3:4::"):
        hook.configure(sid, *lines)
        assert hook.run(packet) == sent(OUT0, readdressed(packet, want))
