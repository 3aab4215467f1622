# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What is in the node's own locator and is none of its SIDs must not follow the default route."""
import socket

import pytest

from lib import icmp
from lib.lab import IN0, OUT0, OUT1
from lib.packets import NEXT_SID, SID, forwarded, outer, srv6, udp

LOCATOR, UNKNOWN = "locator add main fc00:0:1::/48", "fc00:0:1:e999::"
STRAY = outer(UNKNOWN) / udp(4)


@pytest.mark.parametrize("words", ["", "transit"])
def test_an_unallocated_sid_is_dropped(lab, words):
    lab.configure(LOCATOR, f"interface add {IN0} role core {words}", f"sid add {SID} End",
                  "sid add fc00:0:7::/48 uN", f"rule add 1 to {UNKNOWN}/64 segments {NEXT_SID}")
    before = lab.node.drops()
    assert icmp.messages(lab.exchange(STRAY, expect=1)) == [icmp.error(IN0, icmp.NO_ROUTE, STRAY)]
    for packet in srv6([SID, UNKNOWN], udp(4)), outer("fc00:0:7:1:e999::") / udp(4):
        error, = icmp.messages(lab.exchange(packet, expect=1))
        assert (error.port, error.type, error.code) == (IN0, *icmp.NO_ROUTE[6])
    with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sock:
        sock.sendto(b"the host's own", (UNKNOWN, 9))
    assert lab.exchange() == []
    assert lab.node.drops() - before == {"unknown_sid": 4}
    found = lab.node.json(f"route get {UNKNOWN}")
    assert (found["action"], found["prefix"]) == ("unknown_sid", "fc00:0:1::/48")

    for lines in [f"{LOCATOR} block 48"], []:
        lab.configure(f"interface add {IN0} role core {words}", *lines)
        assert lab.exchange(STRAY) == [OUT0.leaving(forwarded(STRAY))]


def test_the_hosts_own_routes_and_addresses_stay(lab):
    lab.configure(LOCATOR)
    for prefix in "fc00:0:1:e999::/64", "fc00:0:1::/48":
        lab.ip(f"route add {prefix} {OUT1.via()}")
        assert lab.exchange(STRAY) == [OUT1.leaving(forwarded(STRAY))]
        lab.ip(f"route del {prefix}")
        assert lab.node.json(f"route get {UNKNOWN}")["action"] == "unknown_sid"
    lab.ip(f"addr add {UNKNOWN}/128 dev {OUT1} nodad")
    closed = udp(6, UNKNOWN, IN0.peer[6])
    want = [icmp.error(IN0, icmp.PORT_UNREACHABLE, closed)]
    assert icmp.messages(lab.exchange(closed, expect=1)) == want
