# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Load sharing and flow labels (RFC 6437, RFC 6438, RFC 8986 §7).

The hash has a random seed, so each bound is six standard deviations or more from its mean.
"""
import pytest
from scapy.layers.inet import fragment
from scapy.layers.inet6 import IPv6ExtHdrFragment, fragment6

from lib.lab import IN0, OUT0, OUT1
from lib.packets import NEXT_SID, SID, TO_NET, flow_label, ip, outer, patched, srv6, steer, udp

pytestmark = pytest.mark.packet

FLOWS = 1000
TRANSIT = "interface add in0 role core transit"


def by_port(packet):
    """Flows that differ in the source port of the innermost datagram."""
    packet = bytes(packet)
    return [patched(packet, len(packet) - 32, (1024 + n).to_bytes(2, "big")) for n in range(FLOWS)]


def by_label(packet):
    packet = bytes(packet)
    return [patched(packet, 2, (1 + n).to_bytes(2, "big")) for n in range(FLOWS)]


def assert_shared(hook, flows, share):
    """`share` of the flows take out1, the rest take out0, and each keeps to its port."""
    ports = [hook.egress(flow) for flow in flows]
    assert set(ports) == {OUT0, OUT1}
    assert ports.count(OUT1) / FLOWS == pytest.approx(share, abs=0.1)
    assert [hook.egress(flow) for flow in flows[:100]] == ports[:100]


def multipath(prefix, family, weight=1):
    return (f"route add {prefix} nexthop {OUT0.via(family)} "
            f"nexthop {OUT1.via(family)} weight {weight}")


def label_for(hook, packet):
    return flow_label(hook.execute(IN0.arriving(packet))[1][14:])


def fragments(family):
    packet = udp(family, size=400)
    if family == 4:
        return fragment(packet, 104)
    return fragment6(ip(6) / IPv6ExtHdrFragment() / packet.payload, 160)


@pytest.mark.parametrize("weights", [(1, 1), (1, 3), (60000, 15000)], ids=str)
def test_end_x_by_weight(hook, weights):
    hook.configure(f"sid add {SID} End.X {OUT0.via()} weight {weights[0]} "
                   f"{OUT1.via()} weight {weights[1]}")
    assert_shared(hook, by_label(srv6([SID, NEXT_SID], udp(4))), weights[1] / sum(weights))


def test_end_over_ecmp_with_or_without_a_label(hook):
    hook.lab.ip(multipath(NEXT_SID, 6))
    hook.configure(f"sid add {SID} End")
    assert_shared(hook, by_label(srv6([SID, NEXT_SID], udp(4))), 0.5)
    assert_shared(hook, by_port(srv6([SID, NEXT_SID], udp(4))), 0.5)


def test_headend_over_ecmp(hook, family):
    hook.lab.ip(multipath(NEXT_SID, 6, weight=3))
    hook.configure(steer(TO_NET[family]))
    assert_shared(hook, by_port(udp(family)), 0.75)


def test_transit_and_decapsulation_over_ecmp(hook, family):
    hook.lab.ip(multipath(TO_NET[family], family, weight=3))
    hook.configure(TRANSIT, f"sid add {SID} End.DT46 table 254")
    assert_shared(hook, by_port(udp(family)), 0.75)
    assert_shared(hook, by_port(outer() / udp(family)), 0.75)


def test_a_flow_keeps_its_path_when_something_else_changes(hook):
    hook.lab.ip(multipath(TO_NET[4], 4))
    hook.configure(TRANSIT)
    flows = by_port(udp(4))[:100]
    before = [hook.egress(flow) for flow in flows]
    hook.lab.ip(multipath("10.3.0.0/16", 4, weight=5))
    hook.configure(TRANSIT, f"sid add {SID} End")
    assert [hook.egress(flow) for flow in flows] == before


def test_flows_get_different_labels(hook, family):
    hook.configure(steer(TO_NET[family]))
    labels = {label_for(hook, flow) for flow in by_port(udp(family))}
    assert 0 not in labels and len(labels) > 0.98 * FLOWS


def test_inner_label_counts_towards_the_outer(hook):
    hook.configure(steer(TO_NET[6]))
    assert len({label_for(hook, flow) for flow in by_label(udp(6))}) > 0.98 * FLOWS


def test_one_flow_has_one_label(hook, family):
    hook.configure(steer(TO_NET[family]))
    varied = [udp(family), udp(family, size=900), udp(family, hops=9), udp(family, tc=3)]
    for packets in varied, fragments(family):
        assert len(packets) > 2
        (label,) = {label_for(hook, packet) for packet in packets}
        assert label != 0
