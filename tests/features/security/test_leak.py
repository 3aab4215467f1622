# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The way out of the SR domain: nothing that shows its paths leaves by an edge port."""
import socket
import struct

import pytest
from scapy.layers.inet import ICMP, UDP
from scapy.layers.inet6 import ICMPv6TimeExceeded, IPv6ExtHdrFragment
from scapy.utils import checksum

from lib import icmp
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (FROM, NEXT_SID, SENDER, SID, TO, TO_NET, forwarded, ip, options, outer,
                         srh, srv6, steer, udp)

DOMAIN = "domain add block fc00::/32", f"interface add {OUT0} role edge"
SPENT = srh([NEXT_SID, TO[6]], left=0)
OWN = "2001:db8:c::1"  # a SID of the customer's


@pytest.fixture(params=["srbpf", "kernel"])
def border(request, lab):
    """The main table's default routes lead outside. Either srbpf or the kernel follows them."""
    transit = "transit" if request.param == "srbpf" else ""
    lab.configure(*DOMAIN, f"interface add {IN0} role core {transit}")
    return lab


def assert_kept_in(lab, *packets):
    before = lab.node.drops()
    assert lab.exchange(*packets) == []
    assert lab.node.drops() - before == {"leak": len(packets)}


def time_exceeded(family, quote, extension=b"", length=True):
    """With the length attribute of RFC 4884, or without as routers before it send."""
    if extension:
        quote = bytes(quote).ljust(128, b"\0")
    words = len(quote) // (4 if family == 4 else 8) if extension and length else 0
    header = ICMP(type=11, length=words) if family == 4 else ICMPv6TimeExceeded(length=words)
    return bytes(ip(family) / header / (bytes(quote) + extension))


def label_stack(depth, summed=True):
    """RFC 4950 §7. RFC 4884 §7 lets the checksum be left out."""
    stack = struct.pack("!HBB", 4 + 4 * depth, 1, 1) + b"\x03\xe8\x10\x01" * depth
    return struct.pack("!BxH", 0x20, checksum(b"\x20\0" + stack) * summed) + stack


def test_a_forwarded_srh_stays_in(border):
    deep = outer(TO[6])
    for _ in range(9):
        deep /= options()
    assert_kept_in(border, outer(NEXT_SID) / udp(4), deep / SPENT / udp(4), *(
        outer(TO[6]) / headers / UDP() for headers in (
            SPENT, srh([TO[6], OWN]), options() / SPENT, SPENT / IPv6ExtHdrFragment(m=1),
            IPv6ExtHdrFragment(m=1) / SPENT)))
    for packet in udp(4), udp(6), outer(TO[6]) / options() / IPv6ExtHdrFragment(m=1) / UDP():
        assert border.exchange(packet) == [OUT0.leaving(forwarded(packet))]


def test_an_error_that_quotes_the_path_stays_in(border):
    assert_kept_in(border, *(time_exceeded(6, quote) for quote in (
        srv6([NEXT_SID, TO[6]], udp(4)), outer(NEXT_SID) / udp(4), outer(TO[6]) / SPENT / UDP(),
        bytes(outer(TO[6]) / options() / SPENT)[:56])))
    for family in 4, 6:
        error = time_exceeded(family, udp(family, size=400))
        assert border.exchange(error) == [OUT0.leaving(forwarded(error))]


def test_a_label_stack_in_an_error_is_blanked(border):
    for family in 4, 6:
        for stack, length in [(label_stack(1), True), (label_stack(126), True),
                              (label_stack(2), False), (label_stack(3, summed=False), True),
                              (label_stack(1) + b"odd", True)]:
            error, blank = (time_exceeded(family, udp(family), extension, length)
                            for extension in (stack, bytes(len(stack))))
            assert border.exchange(error) == [OUT0.leaving(forwarded(blank))]
        assert_kept_in(border, time_exceeded(family, udp(family), label_stack(127)))


def test_a_label_stack_is_blanked_wherever_it_begins(border):
    """IOS XR announces 68 bytes and pads them to 128. RFC 5837's object may come first."""
    labels = label_stack(2, summed=False)
    interface_first = labels[:4] + struct.pack("!HBBI", 8, 2, 8, 7) + labels[4:]
    for family, header in (4, ICMP(type=11)), (6, ICMPv6TimeExceeded()):
        for words, quoted in (17, 128), (0, 128), (0, 68), (32, 128), (0, 200), (255, 128):
            header.length = words
            quote = bytes(udp(family, size=68)).ljust(quoted, b"\0")
            errors, blanks = zip(*((ip(family) / header / (quote + extension),
                                    ip(family) / header / (quote + bytes(len(extension))))
                                   for extension in (labels, interface_first)))
            assert border.exchange(*errors) == [OUT0.leaving(forwarded(one)) for one in blanks]


def test_an_edge_with_a_table_is_guarded_from_the_main_table_too(lab):
    lab.configure(DOMAIN[0], f"interface add {OUT0} role edge table 100")
    assert_kept_in(lab, outer(TO[6]) / SPENT / UDP())


def test_what_srbpf_advances_or_pushes_stays_in(lab):
    lab.configure(*DOMAIN, f"sid add {SID} End", f"sid add fc00:0:1::2 End.X {OUT0.via()}",
                  "sid add fc00:0:1::3 End flavors psp", steer("10.3.0.0/16", [OWN]),
                  steer("10.4.0.0/16", [OWN], "mode encaps.red"),
                  steer("2001:db8:d::/48", [OWN], "mode insert"),
                  f"route add 10.5.0.0/16 labels 100 {OUT0.via(4)}")
    assert_kept_in(lab, srv6([SID, TO[6]], udp(4)), srv6(["fc00:0:1::2", TO[6]], udp(4)),
                   udp(4, "10.3.0.1"), udp(4, "10.4.0.1"), udp(6, "2001:db8:d::1"),
                   udp(4, "10.5.0.1"))
    assert lab.exchange(srv6(["fc00:0:1::3", TO[6]], udp(4))) == [
        OUT0.leaving(outer(TO[6], hops=63) / udp(4))]


def test_what_the_host_sends_stays_in(lab):
    lab.configure(*DOMAIN)
    head = OUT0.peer_mac + OUT0.mac
    plain = OUT0.leaving(udp(6))
    with lab.node.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as sock:
        sock.bind((OUT0.name, 0))
        before = lab.node.drops()
        for tags in b"", b"\x81\0\0\5":
            for rest in (b"\x86\xdd" + bytes(outer(TO[6]) / SPENT / UDP()),
                         b"\x88\x47\0\x06\x41\x40" + bytes(udp(4))):
                with pytest.raises(OSError, match="No buffer space"):
                    sock.send(head + tags + rest)
        sock.send(plain.frame)
    assert lab.exchange() + lab.receive() == [plain]
    assert lab.node.drops() - before == {"leak": 4}


def test_the_nodes_own_errors_show_no_path(lab):
    """The sender is outside, as it is when a headend has inserted an SRH."""
    lab.configure(*DOMAIN, f"sid add {SID} End")
    lab.ip(f"route add {NEXT_SID} {OUT1.via()}")
    for first in SID, NEXT_SID:  # srbpf's error, and the kernel's
        assert lab.exchange(srv6([first, NEXT_SID, TO[6]], UDP(), src=FROM[6], hops=1)) == []


def test_a_customer_hears_of_its_own_packet_only(lab):
    lab.configure(DOMAIN[0], f"interface add {IN0} role edge", steer(TO_NET[4]), steer(TO_NET[6]))
    for packet in udp(4, src=IN0.peer[4], size=1500, flags="DF"), udp(6, src=SENDER, size=1500):
        assert icmp.messages(lab.exchange(packet, expect=1)) in icmp.late_error(
            IN0, icmp.TOO_BIG, packet, 1500 - 64)
    own = srv6([TO[6], OWN], udp(4), hops=1)
    assert icmp.messages(lab.exchange(own, expect=1)) == [icmp.error(IN0, icmp.TIME_EXCEEDED, own)]


def test_an_error_inside_a_vpn_may_quote_only_the_customers_srh(lab):
    lab.configure(DOMAIN[0], f"interface add {OUT1} role edge table 100",
                  f"sid add {SID} End.DT6 table 100")
    assert_kept_in(lab, outer(nh=41) / time_exceeded(6, outer(TO[6]) / SPENT / UDP()))
    error = time_exceeded(6, srv6([OWN, TO[6]], udp(4)))
    assert lab.exchange(outer(nh=41) / error) == [OUT1.leaving(forwarded(error))]
