# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A smaller link in the core: what the headend learns, and what it does about it."""
import socket

import pytest
from scapy.layers.inet6 import ICMPv6PacketTooBig, IPv6

from lib import icmp
from lib.fragments import fragment, identification
from lib.lab import IN0, OUT0, OUT1
from lib.network import Network
from lib.packets import (FROM, FROM_NET, SID, SOURCE, TO, TO_NET, advanced, encapsulated, forwarded,
                         packed, patched, segments, srv6, steer, udp, unlabelled)
from lib.traffic import UDP_SEGMENT, socket_pair, transfers
from lib.wait import wait_until

PATH, OVERHEAD = segments(3), 40 + 8 + 3 * 16
LOCATOR = "locator add here fc00:0:1::/48"


def big(family, size=1400, **fields):
    return udp(family, src=IN0.peer[family], size=size,
               **{**({"flags": "DF"} if family == 4 else {}), **fields})


def too_big(packet, mtu=1400, to=None):
    """What the neighbour on out0 says about `packet`."""
    return (IPv6(src=OUT0.peer[6], dst=to or IPv6(packet[:40]).src) / ICMPv6PacketTooBig(mtu=mtu)
            / packet[:1232])


def judged(lab):
    counts = lab.node.json("stats")["slow_path"]
    return counts["too_big_accepted"] + counts["too_big_ignored"]


def report(lab, error, into=OUT0, expect=0):
    """What leaves once the daemon has seen the error."""
    before = judged(lab)
    lab.send(error, into=into)
    wait_until(lambda: judged(lab) > before, "the daemon to see the error")
    return lab.exchange(expect=expect)


def learned(lab):
    return [one["mtu"] for one in lab.node.json("pmtu show")]


def start(lab, *lines):
    """With SOURCE as an address of the host. What is learned does not outlive the test."""
    lab.ip(f"addr replace {SOURCE}/128 dev lo")
    lab.configure(*lines)
    lab.finally_run("pmtu flush")


def assert_room(lab, family, room):
    assert [one.port for one in lab.exchange(big(family, room))] == [OUT0]
    packet = big(family, room + 1)
    assert icmp.messages(lab.exchange(packet, expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, packet, room)


@pytest.mark.parametrize("source, family", [(SOURCE, 4), ("fc00:0:1::", 6), (SID, 4)],
                         ids=["host", "locator", "sid"])
def test_the_customer_is_told_at_once_and_from_then_on(lab, source, family):
    start(lab, f"srv6 set source {source}", LOCATOR, f"sid add {SID} End",
          steer(TO_NET[family], PATH))
    (sent,) = lab.exchange(big(family))
    told = report(lab, too_big(advanced(sent.packet)), expect=1)
    assert icmp.messages(told) == [
        icmp.error(IN0, icmp.TOO_BIG, sent.packet[OVERHEAD:1232], 1400 - OVERHEAD)]
    assert_room(lab, family, 1400 - OVERHEAD)
    (shown,) = lab.node.json("pmtu show")
    assert 0 < shown.pop("expires") <= 600
    assert shown == {"source": source, "segments": PATH, "mtu": 1400, "overhead": OVERHEAD,
                     "reporter": OUT0.peer[6]}


def test_the_error_stays_in_its_vpn(native_lab):
    """Two VPNs have the same prefixes, and one policy."""
    lab = native_lab
    start(lab, "interface add out1 role edge table 100", "locator add main fc00:0:1::/48",
          "policy add gold color 1 endpoint fc00:0:3::1",
          f"path add gold preference 1 segments {','.join(PATH[:2])}",
          f"route add {TO_NET[4]} policy gold service fc00:0:3:1::",
          f"route add {TO_NET[4]} table 100 policy gold service fc00:0:3:2::")
    (sent,) = lab.exchange(big(4), into=OUT1)
    assert [one.port for one in report(lab, too_big(sent.packet), expect=1)] == [OUT1]
    assert lab.node.json("pmtu show")[0]["segments"] == [PATH[0], "fc00:0:3::/48"]
    assert_room(lab, 4, 1400 - 80)


def test_a_quote_that_fits_two_vpns_waits_for_the_next_packet(native_lab):
    start(native_lab, "interface add out1 role edge table 100", steer(TO_NET[4], PATH),
          steer(TO_NET[4], PATH, "table 100"))
    (sent,) = native_lab.exchange(big(4))
    assert report(native_lab, too_big(sent.packet)) == []
    assert_room(native_lab, 4, 1400 - OVERHEAD)


def test_a_binding_sid_learns(native_lab):
    start(native_lab, f"sid add {SID} End.B6.Encaps segments {','.join(PATH)}")
    packet = srv6([SID, "fc00:0:9::1"], udp(4, size=1320))
    (sent,) = native_lab.exchange(packet)
    report(native_lab, too_big(sent.packet))
    assert icmp.messages(native_lab.exchange(packet, expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, packet, 1400 - OVERHEAD, advanced)


def test_headers_that_changed_on_the_way_are_recognised(native_lab):
    lab = native_lab
    start(lab, steer(TO_NET[4], PATH), steer(TO_NET[6], ["fc00:0:2:3:4::"], "mode encaps.red"))
    popped = encapsulated(forwarded(big(4)), PATH[-1:], reduced=True)
    report(lab, too_big(popped, 1320))
    assert_room(lab, 4, 1320 - 40)
    (sent,) = lab.exchange(big(6))
    report(lab, too_big(patched(sent.packet, 24, packed("fc00:0:4::"))), expect=1)
    assert_room(lab, 6, 1400 - 40)


def test_errors_that_are_not_believed(native_lab):
    lab = native_lab
    start(lab, "interface add out1 role edge", steer(TO_NET[4], PATH))
    (sent,) = lab.exchange(big(4))
    ours = sent.packet
    assert report(lab, too_big(ours), into=OUT1) == []
    for error in (too_big(ours, 1279), too_big(ours, len(ours)), too_big(ours, to=OUT0.ip[6]),
                  too_big(encapsulated(big(4), PATH, src=OUT0.ip[6])),
                  too_big(encapsulated(big(4), PATH[:2])),
                  too_big(encapsulated(big(4), [PATH[0], SID, PATH[2]])),
                  too_big(encapsulated(big(4), PATH[:1], reduced=True))):
        assert report(lab, error) == []
    assert learned(lab) == []
    # Without the flow label it lowers the MTU, but makes this node send nothing.
    assert report(lab, too_big(unlabelled(sent).packet)) == []
    assert learned(lab) == [1400]


def test_an_mtu_only_falls_until_it_is_flushed_or_aged(native_lab):
    lab = native_lab
    start(lab, steer(TO_NET[4], PATH))
    packet = encapsulated(big(4), PATH)
    for mtu, kept in (1400, 1400), (1450, 1400), (1280, 1280):
        report(lab, too_big(packet, mtu))
        assert learned(lab) == [kept]
    assert lab.node.metric("srbpf_path_mtus") == 1
    assert lab.node.json("pmtu flush") == {"flushed": 1}
    assert_room(lab, 4, 1500 - OVERHEAD)
    report(lab, too_big(packet))
    lab.node.cli("srv6 set pmtu-age 1")
    wait_until(lambda: not learned(lab), "the MTU to age")
    assert_room(lab, 4, 1500 - OVERHEAD)


def test_the_kernel_still_learns_about_its_own_packets(native_lab):
    start(native_lab)
    far = "2001:db8:77::1"  # the kernel remembers, so no other test may use it
    with native_lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as sock:
        sock.bind((SOURCE, 0))
        sock.connect((far, 9))
        sock.send(bytes(1400))
        (sent,) = native_lab.receive(1)
        native_lab.exchange(too_big(sent.packet), into=OUT0)
        assert "mtu 1400" in native_lab.node.run("ip", "route", "get", far).stdout


@pytest.mark.parametrize("limit", ["link", "route", "learned"])
def test_1280_bytes_of_ipv6_always_get_through(lab, limit):
    start(lab, steer(TO_NET[6], PATH, "mtu 1300" if limit == "route" else ""))
    if limit == "link":
        lab.set_mtu(1300, OUT0)
    elif limit == "learned":
        report(lab, too_big(encapsulated(big(6), PATH), 1300))
    whole = encapsulated(forwarded(big(6, 1280)), PATH)
    got = lab.exchange(big(6, 1280), expect=2)
    number = identification(got[0].packet)
    assert list(map(unlabelled, got)) == [OUT0.leaving(fragment(whole, 0, 1192, number)),
                                          OUT0.leaving(fragment(whole, 1192, None, number))]
    assert got[0].packet[:4] == got[1].packet[:4]
    assert icmp.messages(lab.exchange(big(6, 1281), expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, big(6, 1281), 1280)


@pytest.mark.parametrize("family, target, overhead", [
    (6, f"segments {','.join(PATH)}", OVERHEAD), (4, f"labels 100,200 {OUT0.via()}", 8),
    (4, "policy gold", OVERHEAD)], ids=["segments", "labels", "policy"])
def test_the_mtu_of_a_route_includes_its_encapsulation(native_lab, family, target, overhead):
    native_lab.configure("policy add gold color 1 endpoint fc00:0:4::1",
                         f"path add gold preference 1 segments {','.join(PATH)}",
                         f"route add {TO_NET[family]} {target} mtu 1400")
    assert_room(native_lab, family, 1400 - overhead)
    assert native_lab.node.show("route")["mtu"] == 1400
    native_lab.set_mtu(1390, OUT0)
    assert_room(native_lab, family, 1390 - overhead)


def test_an_mtu_too_small_for_ipv6_is_refused(native_lab):
    done = native_lab.node.cli(steer(TO_NET[4], PATH, "mtu 1279"), check=False)
    assert done.returncode and "1280" in done.stderr


def provider_edge(net, number, host, addresses, remote_nets, mode):
    pe, other = net[f"pe{number}"], 3 - number
    gateways = {family: address[:-1] + "254" for family, address in addresses.items()}
    pe.ip(f"route add fc00::/32 via fd0{number}::2", f"addr add {gateways[4]}/24 dev {host}",
          f"addr add {gateways[6]}/64 dev {host} nodad",
          *(f"route add {address} dev {host} table 10" for address in addresses.values()))
    net["p"].ip(f"route add fc00:0:{number}::/48 via fd0{number}::1")
    net[host].ip(*(f"route add default via {gateway}" for gateway in gateways.values()))
    pe.start().apply([
        f"srv6 set source fc00:0:{number}::", f"locator add here fc00:0:{number}::/48",
        f"interface add {host} role edge table 10 mode {mode}",
        f"interface add p role core mode {mode}",
        "key add 1 sha256 secret sesame", f"sid add fc00:0:{number}::e End",
        f"sid add fc00:0:{number}::d End.DT46 table 10 hmac required",
        *(steer(prefix, [f"fc00:0:{other}::e", f"fc00:0:{other}::d"], "table 10 hmac 1")
          for prefix in remote_nets.values())])


@pytest.mark.parametrize("mode, mtu", [("native", 1400), ("tc", 1280)])
def test_tcp_crosses_a_core_with_one_smaller_link(mode, mtu):
    """left - pe1 - p - pe2 - right, where p is plain Linux. At 1280, IPv6 needs fragments."""
    with Network() as net:
        left, right, p = net.host("left"), net.host("right"), net.host("p")
        pe1, pe2 = net.node("pe1"), net.node("pe2")
        p.sysctl({"ipv6.conf.all.forwarding": 1})
        net.link(offloads=mode == "tc", left=f"{FROM[4]}/24 {FROM[6]}/64", pe1="")
        net.link(pe1="fd01::1/64", p="fd01::2/64")
        net.link(mtu=mtu, pe2="fd02::1/64", p="fd02::2/64")
        net.link(right=f"{TO[4]}/24 {TO[6]}/64", pe2="")
        provider_edge(net, 1, "left", FROM, TO_NET, mode)
        provider_edge(net, 2, "right", TO, FROM_NET, mode)

        for family in 4, 6:
            assert transfers(left, right, TO[family])
        assert [one["mtu"] for one in pe1.json("pmtu show")] == [mtu]
        with socket_pair(left, right, TO[6], socket.SOCK_DGRAM) as (client, server):
            client.setsockopt(socket.SOL_UDP, UDP_SEGMENT, 1232)
            client.send(bytes(3 * 1232))
            assert [len(server.recv(2000)) for _ in range(3)] == [1232] * 3
        assert bool(pe2.metric("srbpf_slow_path_reassembled_total")) == (mtu == 1280)
