# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""H.Encaps and H.Encaps.Red (RFC 8986 §5.1 and §5.2)."""
import pytest

from lib.hook import dropped, passed, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO, TO_NET, advanced, encapsulated, forwarded, ip, segments,
                         srv6, steer, udp, unlabelled)

pytestmark = pytest.mark.packet


def steered(packet, path=(NEXT_SID,), port=OUT0, **outer):
    return sent(port, encapsulated(forwarded(packet), path, **outer))


@pytest.mark.parametrize("mode", ["encaps", "encaps.red"])
def test_one_to_sixteen_segments(hook, family, mode):
    hosts = {count: OUT1.host(100 + count)[family] for count in range(1, 17)}
    hook.configure(*(steer(host, segments(count), f"mode {mode}") for count, host in hosts.items()))
    for count, host in hosts.items():
        packet = udp(family, host)
        assert unlabelled(hook.run(packet)) == steered(packet, segments(count),
                                                       reduced=mode == "encaps.red")


def test_a_shorter_list_keeps_nothing_of_the_longer(hook):
    for count in 16, 2, 1:
        hook.configure(steer(TO_NET[4], segments(count)))
        assert unlabelled(hook.run(udp(4))) == steered(udp(4), segments(count))


def test_seventeen_segments_are_refused_and_the_old_route_stands(hook):
    hook.configure(steer(TO_NET[4]))
    result = hook.node.cli(steer(TO_NET[4], segments(17)).replace("add", "replace"), check=False)
    assert result.returncode != 0 and "16" in result.stderr
    assert unlabelled(hook.run(udp(4))) == steered(udp(4))


def test_traffic_class_is_copied(hook, family):
    hook.configure(steer(TO_NET[family]))
    for tc in 0x01, 0x02, 0x03, 0xb8, 0xff:
        assert unlabelled(hook.run(udp(family, tc=tc))) == steered(udp(family, tc=tc))


def test_inner_hop_limit(hook, family):
    hook.configure(steer(TO_NET[family]))
    for hops in 2, 255:
        assert unlabelled(hook.run(udp(family, hops=hops))) == steered(udp(family, hops=hops))
    for hops in 0, 1:
        assert hook.run(udp(family, hops=hops)) == dropped("hop_limit")


def test_outer_source_and_hop_limit(hook):
    hook.configure(steer(TO_NET[4]), steer(TO_NET[6], more="source fc00::6"))
    hook.node.cli("srv6 set source fc00::5 hop-limit 200")
    assert unlabelled(hook.run(udp(4))) == steered(udp(4), src="fc00::5", hops=200)
    assert unlabelled(hook.run(udp(6))) == steered(udp(6), src="fc00::6", hops=200)


def test_ethernet_padding_is_trimmed(hook, family):
    hook.configure(steer(TO_NET[family]))
    packet = bytes(ip(family))
    assert unlabelled(hook.run(packet.ljust(46, b"\xee"))) == steered(packet)


def test_first_segment_chooses_the_egress(hook, family):
    hook.lab.ip(f"route add {NEXT_SID} {OUT1.via()}",
                f"route add {TO_NET[family]} {IN0.via(family)}")
    hook.configure(steer(TO_NET[family], segments(2)))
    assert unlabelled(hook.run(udp(family))) == steered(udp(family), segments(2), OUT1)
    hook.lab.ip(f"route del {NEXT_SID}")
    assert unlabelled(hook.run(udp(family))) == steered(udp(family), segments(2), OUT0)


def test_longest_prefix_wins_between_steering_and_the_kernel(hook, family):
    hook.lab.ip(f"route add {TO[family]} {OUT1.via(family)}")
    hook.configure(steer(TO_NET[family]), steer(f"{TO[family]}0", segments(2)))
    assert hook.run(udp(family)) == passed(IN0.arriving(udp(family)))
    for suffix, path in ("0", segments(2)), ("1", [NEXT_SID]):
        packet = udp(family, TO[family] + suffix)
        assert unlabelled(hook.run(packet)) == steered(packet, path)


def test_ingress_table_chooses_the_route_and_main_carries_it(hook, family):
    hook.configure("interface add in0 role edge table 100", steer(TO_NET[family]),
                   steer(TO_NET[family], segments(3), "table 100"))
    assert unlabelled(hook.run(udp(family))) == steered(udp(family), segments(3), OUT0)


def test_first_segment_is_a_local_sid(hook, family):
    path = [SID, NEXT_SID]
    hook.configure(f"sid add {SID} End.X {OUT1.via()}", steer(TO_NET[family], path))
    assert unlabelled(hook.run(udp(family))) == sent(
        OUT1, advanced(encapsulated(forwarded(udp(family)), path)))


def test_a_packet_with_an_srh_of_its_own_is_wrapped_whole(hook):
    hook.configure(steer(TO_NET[6]))
    packet = srv6([TO[6], *segments(2)], udp(4))
    assert unlabelled(hook.run(packet)) == steered(packet)
