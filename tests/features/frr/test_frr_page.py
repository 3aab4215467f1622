# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""docs/frr.md: the lines that it begins with."""
import re

from lib.lab import IN0, OUT0, OUT1
from lib.node import ROOT
from lib.packets import NEXT_SID, forwarded, outer, udp

FIRST_EXAMPLE = re.search(r"(^    .*\n)+", (ROOT / "docs/frr.md").read_text(), re.M)[0]


def test_a_p_router_leaves_no_transit_to_the_kernel(native_lab):
    lab, packet = native_lab, outer(NEXT_SID) / udp(4)
    lines = FIRST_EXAMPLE.replace("eth0", IN0.name).replace("eth1", OUT1.name).splitlines()
    lab.configure(*(line.split("#")[0].strip() for line in lines))
    lab.sysctl({"ipv6.conf.all.forwarding": 0})
    assert lab.exchange(packet) == [OUT0.leaving(forwarded(packet))]
    lab.configure()
    assert lab.exchange(packet) == []
