# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What the kernel forwards from one port to another is steered if it has a new destination."""
import pytest

from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, TO, TO_NET, encapsulated, ethernet, forwarded, segments,
                         steer, udp, unlabelled)


@pytest.fixture
def nat(lab, family):
    """Sends what is addressed to the node on in0 on to TO."""
    name = "ip" if family == 4 else "ip6"
    lab.node.run("nft", f"""table {name} t {{ chain c {{ type filter hook prerouting priority 0;
        {name} daddr {IN0.ip[family]} meta l4proto udp {name} daddr set {TO[family]}; }}; }}""")
    yield lab
    lab.node.run("nft", "flush ruleset")


def test_a_translated_packet_is_steered_once(nat, family):
    nat.configure(steer(TO_NET[family], segments(2)), steer(NEXT_SID, ["fc00:0:9::1"]))
    assert list(map(unlabelled, nat.exchange(udp(family, dst=IN0.ip[family])))) == [
        OUT0.leaving(encapsulated(forwarded(udp(family)), segments(2)))]


def test_it_is_steered_in_the_table_of_its_port(nat, family):
    packet, plain = udp(family, dst=IN0.ip[family]), forwarded(udp(family))
    rule = f"iif {IN0} table 100"
    nat.node.run("ip", f"-{family}", "rule", "add", *rule.split())
    try:
        nat.configure(f"interface add {IN0} role core table 100", steer(TO_NET[family]))
        assert nat.exchange(packet) == [OUT1.leaving(plain)]
        nat.configure(f"interface add {IN0} role core table 100",
                      f"route add {TO_NET[family]} table 100 segments {NEXT_SID}")
        assert list(map(unlabelled, nat.exchange(packet))) == [
            OUT0.leaving(encapsulated(plain, [NEXT_SID]))]
    finally:
        nat.node.run("ip", f"-{family}", "rule", "del", *rule.split())


def test_a_route_whose_policy_is_invalid_leaves_it_to_the_kernel(nat, family):
    """Only the kernel can follow a route with an encapsulation, so srbpf hands that over."""
    nat.ip(f"route add {TO_NET[family]} encap ip6 id 1 dst ::1 {OUT1.via(family)}")
    nat.configure("policy add gold color 1 endpoint fc00:0:3::1",
                  f"route add {TO_NET[family]} policy gold")
    for destination in IN0.ip[family], TO[family]:
        assert nat.exchange(udp(family, dst=destination)) == [OUT1.leaving(forwarded(udp(family)))]


@pytest.mark.parametrize("role", ["core", "edge"])
def test_what_srbpf_has_encapsulated_and_handed_over_is_not_classified_again(lab, role):
    """It would be steered once more, or taken for a customer's packet to the domain."""
    lab.ip(f"route add fc00::/16 encap ip6 id 1 dst ::1 {OUT1.via()}")
    lab.configure(f"interface add {IN0} role {role}", "domain add block fc00::/16",
                  steer(TO_NET[4], [NEXT_SID]), steer(NEXT_SID, ["2001:db8:99::1"]))
    sent, = lab.exchange(udp(4))
    assert sent.port == OUT1 and len(sent.packet) == len(encapsulated(udp(4), [NEXT_SID]))


@pytest.mark.parametrize("ingress_is_port", [True, False], ids=["from a port", "from another link"])
def test_a_frame_that_a_bridge_switches_is_not_steered(own_lab, ingress_is_port):
    lab = own_lab
    lab.configure(steer(TO_NET[4], [NEXT_SID]))
    if not ingress_is_port:
        lab.node.cli(f"interface del {IN0}")
    lab.ip("link add br0 address 02:00:00:00:09:01 up type bridge mcast_snooping 0",
           f"link set {IN0} master br0", f"link set {OUT1} master br0",
           f"neigh add {OUT1.peer[4]} lladdr {OUT1.peer_mac.hex(':')} dev br0",
           f"route add {TO_NET[4]} via {OUT1.peer[4]} dev br0 onlink")
    lab.node.run("bridge", "fdb", "add", OUT1.peer_mac.hex(":"), "dev", OUT1, "master", "static")
    frame = ethernet(OUT1.peer_mac, IN0.peer_mac, udp(4))
    lab.send_frames(frame)
    assert [(one.port, one.frame) for one in lab.receive(1)] == [
        (OUT1, frame)]

    lab.send_frames(ethernet(bytes.fromhex("020000000901"), IN0.peer_mac, udp(4)))
    assert [unlabelled(one) for one in lab.receive(1)] == [
        OUT0.leaving(encapsulated(forwarded(udp(4)), [NEXT_SID]))]
