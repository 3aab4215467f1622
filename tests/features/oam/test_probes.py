# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""S-BFD and STAMP on the wire, with the test as the other end."""
import collections
import socket
import struct
import time

import pytest
from scapy.layers.inet import UDP
from scapy.utils import checksum

from lib import mpls
from lib.lab import IN0, OUT0
from lib.packets import (NEXT_SID, SID, encapsulated, ip, outer, patched, segments, srv6,
                         unlabelled)
from lib.wait import PATIENCE, wait_until
from lib.watch import Trace

SBFD, STAMP, CS6 = 7784, 862, 0xc0
ADMIN_DOWN, DOWN, UP, POLL, FINAL, AUTH, DEMAND, MULTIPOINT = 0, 0x40, 0xc0, 0x20, 0x10, 4, 2, 1
LOOPBACK = {4: "127.0.0.1", 6: "::ffff:127.0.0.1"}
ENDPOINT = {4: "10.0.0.3", 6: "fc00:0:3::1"}
NTP_EPOCH = 2208988800


def bfd(flags=DOWN | DEMAND, mine=77, yours=3, tx=50000, rx=0, multiplier=3, first=0x20, length=24):
    return struct.pack("!4B5I", first, flags, multiplier, length, mine, yours, tx, rx, 0)


def datagram(family, src, dst, sport, dport, payload, hops=255, **fields):
    return ip(family, dst, src, hops, **fields) / UDP(sport=sport, dport=dport) / payload


def probe(family, dst, payload=bfd(), sport=50000, dport=SBFD, **fields):
    return datagram(family, IN0.peer[family], dst, sport, dport, payload, **fields)


def reflection(sent, family, source=None, dport=50000, tc=CS6):
    """The payload of an answer, whose other bytes are checked but for what the kernel chooses."""
    frame, at = sent.frame, {4: 34, 6: 54}[family]
    sport, payload = int.from_bytes(frame[at:at + 2], "big"), frame[at + 8:]
    want = datagram(family, source or IN0.ip[family], IN0.peer[family], sport, dport, payload,
                    tc=tc)
    want = patched(want, at - 8, frame[at + 6:at + 8])  # a veth leaves the checksum unfinished
    want = patched(want, 4, frame[18:22]) if family == 4 else patched(want, 1, frame[15:18])
    assert sent == IN0.leaving(want) and sport in (SBFD, STAMP)
    return payload


@pytest.fixture
def quiet_after(native_lab):
    yield native_lab
    native_lab.configure()


def test_the_reflector_answers_however_a_list_ends(lab):
    usd = "fc00:0:1::2"
    lab.configure("reflector add sbfd discriminator 3", f"sid add {SID} End",
                  f"sid add {usd} End flavors usd", "label add 100 pop")
    for family in 4, 6:
        own, loopback = probe(family, IN0.ip[family]), probe(family, LOOPBACK[family], hops=1)
        frames = [*map(IN0.arriving, (own, loopback, srv6([usd], own), srv6([usd], loopback),
                                      srv6([NEXT_SID, SID], probe(family, ENDPOINT[family]), 0))),
                  mpls.arriving(mpls.stack(100), loopback)]
        for frame in frames:
            sent, = lab.exchange_frames(frame, expect=1)
            assert reflection(sent, family) == bfd(UP, 3, 77, rx=1000)
    for packet in probe(6, SID), outer(usd) / probe(6, SID):
        sent, = lab.exchange(packet, expect=1)
        assert reflection(sent, 6, SID) == bfd(UP, 3, 77, rx=1000)
    lab.configure()
    assert lab.exchange(probe(4, LOOPBACK[4])) == []


def test_the_answer_comes_from_the_address_that_was_probed(quiet_after, family):
    lab, own = quiet_after, {4: "10.0.0.1", 6: "2001:db8:ffff::1"}[family]
    lab.configure("reflector add sbfd discriminator 3", "reflector add stamp", f"sid add {SID} End")
    lab.ip(f"addr add {own} dev lo", undo=[f"addr del {own} dev lo"])
    lab.node.sync()
    for inner in probe(family, own), probe(family, own, bytes(44), dport=STAMP, tc=CS6):
        for packet in inner, outer(SID) / inner:
            sent, = lab.exchange(packet, expect=1)
            reflection(sent, family, own)


def test_a_probe_whose_checksum_was_left_to_the_hardware(quiet_after):
    """Linux then puts the sum of the pseudo-header in its place."""
    lab, whole = quiet_after, bytes(probe(6, SID))
    lab.configure("reflector add sbfd discriminator 3", f"sid add {SID} End")
    pseudo = checksum(whole[8:40] + struct.pack("!II", len(whole) - 40, 17)) ^ 0xffff
    sent, = lab.exchange(patched(whole, 46, struct.pack("!H", pseudo)), expect=1)
    assert reflection(sent, 6, SID) == bfd(UP, 3, 77, rx=1000)


def test_no_answer_comes_from_a_multicast_address(quiet_after):
    lab = quiet_after
    lab.configure("reflector add sbfd discriminator 3")
    assert lab.exchange(probe(6, "ff02::1")) == []
    wait_until(lambda: lab.node.show("reflector")["refused"] == 1, "it to be refused")


def test_sbfd_is_answered_where_its_ttl_runs_out(lab):
    lab.configure("reflector add sbfd discriminator 3", "reflector add stamp", "label add 100 pop",
                  f"label add 200 swap 201 {OUT0.via()}", f"interface add {IN0} role core transit")
    for family in 4, 6:
        inner = probe(family, LOOPBACK[family], hops=1)
        for frame in (*(mpls.arriving(mpls.stack(*labels, ttl=1), inner)
                        for labels in ([100], [200], [200, 300], [999])),
                      IN0.arriving(probe(family, ENDPOINT[family], hops=1))):
            sent, = lab.exchange_frames(frame, expect=1)
            assert reflection(sent, family) == bfd(UP, 3, 77, rx=1000)
        assert lab.exchange_frames(mpls.arriving(mpls.stack(200, ttl=2), inner)) == [
            mpls.leaving(OUT0, mpls.stack(201, ttl=1), inner)]

    # Neither STAMP, nor a probe that is only the labels' payload.
    before = lab.node.drops()
    lab.exchange_frames(*(mpls.arriving(mpls.stack(200, ttl=1), inner) for inner in (
        probe(4, LOOPBACK[4], bytes(44), dport=STAMP), probe(4, ENDPOINT[4]))))
    assert lab.node.drops() - before == {"hop_limit": 2}
    lab.configure()


def test_the_reflector_counts_and_ignores_what_is_wrong(quiet_after):
    lab = quiet_after
    lab.configure("reflector add sbfd discriminator 3 min-interval 20 admin-down "
                  f"from {IN0.peer[6]}/128", f"sid add {SID} End")
    bad = [bfd()[:23], b"", bfd(first=0x40), bfd(length=23), bfd(length=25), bfd(multiplier=0),
           bfd(mine=0), bfd(yours=0), bfd(yours=4), bfd(DOWN), bfd(DOWN | DEMAND | AUTH),
           bfd(DOWN | DEMAND | MULTIPOINT)]
    before = lab.node.show("reflector")["malformed"]
    for to in IN0.ip[6], SID:
        sent, = lab.exchange(*(probe(6, to, payload) for payload in bad), probe(6, to, sport=SBFD),
                             probe(6, to, bfd(UP | DEMAND | POLL, multiplier=9)), expect=1)
        assert reflection(sent, 6, to) == bfd(ADMIN_DOWN | FINAL, 3, 77, rx=20000, multiplier=9,
                                              first=0x27)
    assert lab.exchange(patched(probe(6, SID), 60, b"\xff"), probe(4, IN0.ip[4])) == []
    want = {"malformed": before + 2 * (len(bad) + 1) + 1, "refused": 1, "reflected": 2}
    wait_until(lambda: want.items() <= lab.node.show("reflector").items(), f"the counts {want}")


def test_a_mapped_source_is_not_answered_over_ipv4(quiet_after):
    lab = quiet_after
    lab.configure("reflector add sbfd discriminator 3")
    before = lab.node.show("reflector")["malformed"]
    assert lab.exchange(datagram(6, f"::ffff:{IN0.peer[4]}", LOOPBACK[6], 50000, SBFD, bfd())) == []
    wait_until(lambda: lab.node.show("reflector")["malformed"] == before + 1, "it to be counted")


def test_a_customer_cannot_reach_the_reflector_through_the_data_plane(quiet_after):
    lab = quiet_after
    lab.configure("reflector add sbfd discriminator 3", f"sid add {SID} End.DT46 table 100",
                  f"interface add {OUT0} role edge")
    assert lab.exchange(srv6([SID], probe(4, LOOPBACK[4]))) == []
    assert lab.exchange(probe(4, LOOPBACK[4]), into=OUT0) == []
    assert len(lab.exchange(probe(4, LOOPBACK[4]), expect=1)) == 1
    assert lab.node.show("reflector")["reflected"] == 1


def test_a_reflector_waits_for_its_port(quiet_after):
    lab = quiet_after
    with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as rival:
        rival.bind(("::", 9000))
        lab.configure("reflector add stamp port 9000")
        assert "cannot open UDP port 9000" in lab.node.show("reflector")["reason"]
    wait_until(lambda: lab.node.show("reflector")["active"], "the reflector")


@pytest.mark.parametrize("bfdd_is_first", [True, False])
def test_the_reflector_shares_its_port_with_bfdd(quiet_after, bfdd_is_first):
    """The socket is set up as FRR 10.3's bp_initv6_socket() does it."""
    lab, reflector = quiet_after, "reflector add sbfd discriminator 3"
    lab.configure(*([] if bfdd_is_first else [reflector]))
    with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as bfdd:
        bfdd.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        bfdd.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        bfdd.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        bfdd.bind(("::", SBFD))
        lab.configure(reflector)
        for family in 4, 6:
            for port in range(50000, 50008):
                sent, = lab.exchange(probe(family, IN0.ip[family], sport=port), expect=1)
                assert reflection(sent, family, dport=port) == bfd(UP, 3, 77, rx=1000)
        lab.configure()
        lab.send(probe(6, IN0.ip[6]))
        bfdd.settimeout(PATIENCE)
        assert bfdd.recv(100) == bfd()


def test_the_stamp_reflector(quiet_after, family):
    lab = quiet_after
    lab.configure("reflector add stamp")
    mark, tail = struct.pack("!IQH", 9, 0x1122334455667788, 0x8001), b"and more"
    for to in IN0.ip[family], LOOPBACK[family]:
        start = time.time()
        sent, = lab.exchange(probe(family, to, mark[:-1], dport=STAMP),
                             probe(family, to, mark + b"\xff" * 30 + tail, dport=STAMP, hops=200),
                             expect=1)
        answer = reflection(sent, family, tc=0)
        sequence, left, error, session, came = struct.unpack_from("!IQHHQ", answer)
        assert (sequence, error, session) == (9, 0x1601, 0xffff)
        assert start <= came / 2**32 - NTP_EPOCH <= left / 2**32 - NTP_EPOCH <= time.time()
        assert answer[24:] == mark + bytes([0, 0, 200, 0, 0, 0]) + tail
        sent, = lab.exchange(probe(family, to, mark, dport=STAMP), expect=1)  # TWAMP Light's
        answer = reflection(sent, family, tc=0)
        assert answer[14:16] + answer[24:] == bytes(2) + mark + bytes([0, 0, 255, 0, 0, 0])


def test_stamp_answers_port_862_in_its_class_but_never_an_answer(quiet_after, family):
    lab = quiet_after
    lab.configure("reflector add stamp")
    test = struct.pack("!IQHH28x", 9, int(time.time() + NTP_EPOCH) << 32, 1, 0x1234)
    before = lab.node.show("reflector")["malformed"]
    for to in IN0.ip[family], LOOPBACK[family]:
        sent, = lab.exchange(probe(family, to, test, STAMP, STAMP, tc=0xb9), expect=1)
        answer = reflection(sent, family, dport=STAMP, tc=0xb8)
        assert answer[14:16] == b"\x12\x34"
        assert lab.exchange(*(probe(family, to, answer, port, STAMP) for port in (STAMP, 7))) == []
    wait_until(lambda: lab.node.show("reflector")["malformed"] == before + 4, "four to be counted")


def monitored(family, words, monitor):
    return [f"label add 100 swap 101 {OUT0.via()}",
            f"policy add p color 1 endpoint {ENDPOINT[family]}",
            f"path add p preference 1 {words} reply-to {IN0.ip[family]} monitor {monitor}"]


def the_list(lab):
    return lab.node.show("path")["lists"][0]


def next_probe(lab, size):
    """The frame, its UDP source port and its payload."""
    sent = lab.receive(1)[-1]
    return sent, int.from_bytes(sent.frame[-size - 8:][:2], "big"), sent.frame[-size:]


def test_probes_take_the_lists_own_headers(quiet_after, family):
    lab, path = quiet_after, segments(2)
    for words in f"segments {','.join(path)}", "labels 100,200":
        lab.configure()
        lab.receive()
        lab.configure(*monitored(family, words, "sbfd remote-discriminator 3 interval 50"))
        sent = lab.receive(1)[0]
        session = the_list(lab)["sbfd_session"]
        port = int.from_bytes(sent.frame[-32:-30], "big")
        labelled = words.startswith("labels")
        inner = datagram(family, IN0.ip[family], (LOOPBACK if labelled else ENDPOINT)[family], port,
                         SBFD, bfd(mine=session["discriminator"]), 1 if labelled else 255, tc=CS6)
        if family == 4:
            inner = patched(inner, 4, sent.frame[-48:-46])  # its Identification is random
        if labelled:
            assert sent == mpls.leaving(OUT0, mpls.stack(101, 200, ttl=255, tc=6), inner)
        else:
            assert unlabelled(sent) == OUT0.leaving(encapsulated(inner, path))
        assert the_list(lab)["reason"] == "S-BFD has had no answer yet"
        assert the_list(lab)["packets"] == 0


def test_the_initiator_heeds_only_its_own_reflector(quiet_after):
    lab = quiet_after
    lab.configure(*monitored(6, f"segments {NEXT_SID}",
                             "sbfd remote-discriminator 3 interval 50 multiplier 255"))
    _, port, _ = next_probe(lab, 24)
    mine = the_list(lab)["sbfd_session"]["discriminator"]

    def answer(payload, sport=SBFD):
        lab.send(datagram(6, IN0.peer[6], IN0.ip[6], sport, port, payload))

    for payload in (bfd(UP | DEMAND, 3, mine), bfd(UP, 4, mine), bfd(UP, 3, mine + 1),
                    bfd(DOWN, 3, mine), bfd(UP, 3, mine)[:20]):
        answer(payload)
    answer(bfd(UP, 3, mine), sport=7785)
    wait_until(lambda: the_list(lab)["sbfd_session"]["malformed"] == 6, "six to be ignored")
    assert not the_list(lab)["valid"]

    answer(bfd(UP | POLL, 3, mine, rx=70000))
    wait_until(lambda: bfd(UP | DEMAND | FINAL, mine, 3, multiplier=255) in
               [sent.frame[-24:] for sent in lab.receive(1)], "a Final")
    wait_until(lambda: the_list(lab)["active"], "the list")
    assert the_list(lab)["sbfd_session"]["interval_us"] == 70000

    answer(bfd(ADMIN_DOWN, 3, mine))
    wait_until(lambda: the_list(lab)["sbfd"] == "admin-down", "AdminDown")
    assert the_list(lab)["active"] and the_list(lab)["sbfd_session"]["interval_us"] == 1000000


def test_a_longer_interval_holds_from_the_next_probe(quiet_after):
    lab = quiet_after
    lab.configure(*monitored(6, f"segments {NEXT_SID}",
                             "sbfd remote-discriminator 3 interval 100 multiplier 255"))
    _, port, _ = next_probe(lab, 24)
    mine = the_list(lab)["sbfd_session"]["discriminator"]
    lab.send(datagram(6, IN0.peer[6], IN0.ip[6], SBFD, port, bfd(UP, 3, mine, rx=10_000_000)))
    session = wait_until(lambda: (now := the_list(lab)["sbfd_session"])["received"] and now,
                         "the answer")
    time.sleep(0.3)
    assert the_list(lab)["sbfd_session"]["sent"] == session["sent"]


def test_a_round_trip_longer_than_the_detection_time_is_no_failure(quiet_after):
    lab, under_way = quiet_after, collections.deque()

    def monitor(interval):
        lab.configure(*monitored(6, f"segments {NEXT_SID}", "sbfd remote-discriminator 3 "
                                 f"interval {interval} multiplier 10 hold-down 0"))

    def reflect(count):
        """Answer so many probes, each 0.3 s after it came."""
        deadline = time.monotonic() + PATIENCE
        while count:
            assert time.monotonic() < deadline, "the probes have slowed down"
            under_way.extend((time.monotonic() + 0.3, sent.frame[-32:]) for sent in lab.receive())
            if not under_way or under_way[0][0] > time.monotonic():
                time.sleep(0.002)
                continue
            port, mine = struct.unpack_from("!H10xI", under_way.popleft()[1])
            lab.send(datagram(6, IN0.peer[6], IN0.ip[6], SBFD, port, bfd(UP, 3, mine)))
            count -= 1

    monitor(200)
    reflect(2)
    monitor(20)
    reflect(10)
    assert the_list(lab)["sbfd_session"]["failures"] == 0
    wait_until(lambda: the_list(lab)["sbfd"] == "down", "the silence to tell")
    under_way.clear()
    lab.receive()
    reflect(10)
    assert the_list(lab)["sbfd_session"]["failures"] == 1


def sent_and_dropped(stats):
    return {row["name"]: row["tx_packets"] for row in stats["interfaces"]}, stats["drops"]


def test_probes_count_as_no_traffic(quiet_after):
    lab = quiet_after
    lab.configure()
    before = lab.node.json("stats")
    with Trace(lab.node) as trace:
        lab.configure(*monitored(6, "labels 100", "sbfd,stamp remote-discriminator 3"))
        assert len(lab.receive(2)) >= 2
        assert trace.finish(interrupt=True)[1] == b""
    assert lab.node.traffic("label") == lab.node.traffic("policy") == (0, 0)
    assert sent_and_dropped(lab.node.json("stats")) == sent_and_dropped(before)


def test_stamp_leaves_out_the_time_in_the_reflector(quiet_after):
    lab = quiet_after
    start = time.monotonic()
    lab.configure(*monitored(6, f"segments {NEXT_SID}", "stamp stamp-interval 60000"))
    _, port, payload = next_probe(lab, 44)
    assert payload[:4] + payload[12:] == bytes(4) + b"\x16\x01" + bytes(30)
    time.sleep(0.25)
    quarter_second = struct.pack("!IQHHQ", 0, 7 << 32 | 1 << 29, 1, 0, 6 << 32 | 7 << 29)
    answer = datagram(6, IN0.peer[6], IN0.ip[6], STAMP, port,
                      quarter_second + payload[:14] + bytes(6))
    lab.send(answer, answer)
    wait_until(lambda: the_list(lab)["stamp_session"]["malformed"] == 1, "the duplicate")
    assert 0 < the_list(lab)["delay_us"] < (time.monotonic() - start - 0.25) * 1e6
    assert the_list(lab)["stamp_session"]["received"] == 1
