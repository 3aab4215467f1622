# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A bridge with three attachment circuits and two peers: End.DT2U, End.DT2M, learning, flooding."""
import random
import socket
import struct
from functools import partial

import pytest
from scapy.layers.inet import TCP
from scapy.utils import checksum

from lib.frames import BROADCAST, carried, each_once, frame, in_order, station, tagged, towards
from lib.lab import IN0, OUT0, OUT1, SOL_PACKET, Sent
from lib.packets import FROM, TO, ip, packed
from lib.wait import wait_until

UNICAST, FLOOD = "fc00:0:1:201::", "fc00:0:1:202::"
PACKET_VNET_HDR, NEEDS_CHECKSUM, GSO_TCPV6 = 15, 1, 4
A, B, C = map(station, (1, 2, 3))


class Circuit:
    def __init__(self, port, vlan=None, more=""):
        self.port, self.vlan = port, vlan
        self.name = f"{port} vlan {vlan}" if vlan else str(port)
        self.line = f"xconnect add {self.name} bridge lan {more}"

    def gets(self, one):
        return Sent(self.port, tagged(one, self.vlan) if self.vlan else one)

    def sends(self, lab, one, expect):
        return in_order(lab.exchange_frames(self.gets(one).frame, into=self.port, expect=expect))


class Peer:
    def __init__(self, number):
        self.address = f"fc00:0:{number}::"
        self.unicast, self.flood = f"fc00:0:{number}:201::", f"fc00:0:{number}:202:"
        self.line = f"peer add lan {self.address} segments {self.unicast} flood {self.flood}:/64"

    def gets(self, one):
        return carried(one, [self.unicast])

    def is_flooded(self, one, fe2=0):
        return carried(one, [f"{self.flood}{fe2:x}::"])

    def sends(self, lab, one, expect, sid=UNICAST):
        return in_order(lab.exchange(towards(sid, one, self.address), into=OUT0, expect=expect))


PLAIN, TEN, TWENTY = CIRCUITS = Circuit(OUT1), Circuit(IN0, 10, "fe2 7"), Circuit(IN0, 20)
PE2, PE3 = PEERS = Peer(2), Peer(3)


def configure(lab, options="", members=(*CIRCUITS, *PEERS), more=()):
    """A new bridge, which has learned nothing."""
    lab.configure()
    lab.configure(f"bridge add lan {options}", f"sid add {UNICAST} End.DT2U bridge lan",
                  f"sid add {FLOOD}/64 End.DT2M bridge lan",
                  *(member.line for member in members), *more)


def expect(lab, member, one, *want, **options):
    assert member.sends(lab, one, len(want), **options) == each_once(*want)


def expect_drop(lab, member, one, reason, **options):
    before = lab.node.drops()
    expect(lab, member, one, **options)
    assert lab.node.drops() - before == {reason: 1}


def expect_flood(lab, source, one, circuits=CIRCUITS, peers=PEERS):
    """From an attachment circuit."""
    expect(lab, source, one, *(other.gets(one) for other in circuits if other is not source),
           *(peer.is_flooded(one, 7 if source is TEN else 0) for peer in peers))


def announce(lab, member, address):
    member.sends(lab, frame(BROADCAST, address), 3 if member in PEERS else 4)


def table(lab):
    return {row["mac"]: row.get("peer") or (row["dev"], row.get("vlan") or None)
            for row in lab.node.json("mac show")}


def test_flooding_reaches_each_other_member_once(lab):
    configure(lab)
    for to in BROADCAST, "01:00:5e:00:00:01", C:
        for circuit in CIRCUITS:
            expect_flood(lab, circuit, frame(to))
    expect_flood(lab, TEN, tagged(frame(BROADCAST), 99, priority=2))

    for sid, one in (FLOOD, frame(BROADCAST)), (UNICAST, frame(C)), (FLOOD, tagged(frame(C), 99)):
        expect(lab, PE2, one, *(circuit.gets(one) for circuit in CIRCUITS), sid=sid)


def test_arg_fe2_spares_an_ethernet_segment(lab):
    configure(lab)
    one = frame(BROADCAST)
    expect(lab, PE2, one, PLAIN.gets(one), TWENTY.gets(one), sid="fc00:0:1:202:7::")
    expect(lab, PE2, one, *(circuit.gets(one) for circuit in CIRCUITS), sid="fc00:0:1:202:8::")
    lab.node.cli("xconnect replace out1 bridge lan fe2 7")
    expect(lab, PE2, one, TWENTY.gets(one), sid="fc00:0:1:202:7::")
    expect_flood(lab, TEN, one, circuits=[TWENTY])


def test_learning_and_moves(lab):
    configure(lab)
    announce(lab, TEN, A)
    announce(lab, PE2, B)
    assert table(lab) == {A: ("in0", 10), B: PE2.address}
    expect(lab, TEN, frame(B, A), PE2.gets(frame(B, A)))
    expect(lab, PE2, frame(A, B), TEN.gets(frame(A, B)))
    for member in PLAIN, PE3, PE2, TEN:
        announce(lab, member, A)
        expect(lab, TWENTY, frame(A, C), member.gets(frame(A, C)))
    for one in tagged(frame(A, C), 99), frame(A, C, size=34):
        expect(lab, PLAIN, one, TEN.gets(one))
    # End.DT2M floods even what it knows.
    expect(lab, PE2, frame(A, B), *(circuit.gets(frame(A, B)) for circuit in CIRCUITS), sid=FLOOD)


def test_what_a_bridge_does_not_relay(lab):
    configure(lab)
    announce(lab, TEN, A)
    announce(lab, PE2, B)
    expect_drop(lab, TEN, frame(A, C), "same_circuit")
    expect_drop(lab, PE3, frame(B, C), "split_horizon")
    expect_drop(lab, PLAIN, frame(A, BROADCAST), "bad_ethernet")
    expect_drop(lab, PE2, frame(A, "03:00:00:00:00:01"), "bad_ethernet")
    expect(lab, PLAIN, frame("01:80:c2:00:00:0e"))
    configure(lab, members=[PLAIN])
    expect_drop(lab, PLAIN, frame(BROADCAST), "no_members")


def test_jumbo_frames(lab):
    lab.set_mtu(9000, IN0, OUT0, OUT1)
    configure(lab)
    expect_flood(lab, TEN, frame(BROADCAST, A, size=8900))
    expect(lab, PE2, frame(A, B, size=8900), TEN.gets(frame(A, B, size=8900)))
    assert lab.node.traffic("sid", sid=UNICAST) == (1, 14 + 40 + 8900)
    assert lab.node.traffic("peer", address=PE3.address) == (1, 8900)


def test_a_stranger_is_served_but_not_learned(native_lab):
    configure(native_lab)
    announce(native_lab, PLAIN, A)
    expect(native_lab, Peer(9), frame(A, B), PLAIN.gets(frame(A, B)))
    assert list(table(native_lab)) == [A]


def test_bridges_are_apart(native_lab):
    lab = native_lab
    configure(lab, more=["bridge add other", "xconnect add in0 vlan 30 bridge other",
                         "xconnect add in0 vlan 40 bridge other"])
    announce(lab, PLAIN, A)
    expect(lab, Circuit(IN0, 30), frame(A, B), Circuit(IN0, 40).gets(frame(A, B)))
    expect_flood(lab, PLAIN, frame(B, A))


def test_ageing_and_flush(native_lab):
    lab = native_lab
    configure(lab, more=[f"mac add lan {C} dev out1"])
    announce(lab, TEN, A)
    announce(lab, PE2, B)
    assert lab.node.json("mac flush lan") == {"flushed": 2}
    assert list(table(lab)) == [C]

    lab.node.cli("bridge replace lan ageing 1")
    announce(lab, TEN, A)
    announce(lab, TWENTY, B)

    def only_the_silent_one_goes():
        lab.send_frames(TWENTY.gets(frame(B, B)).frame)
        return set(table(lab)) == {B, C}

    wait_until(only_the_silent_one_goes, "an address to age")
    expect_flood(lab, TWENTY, frame(A, B))


def test_static_addresses_stay_where_they_are_put(native_lab):
    lab = native_lab
    configure(lab, more=[f"mac add lan {A} dev in0 vlan 10"])
    announce(lab, PLAIN, A)
    announce(lab, PLAIN, B)
    lab.node.cli(f"mac add lan {B} peer {PE3.address}")
    expect(lab, TWENTY, frame(A, C), TEN.gets(frame(A, C)))
    expect(lab, TWENTY, frame(B, C), PE3.gets(frame(B, C)))

    lab.node.cli(f"mac del lan {B}")
    expect_flood(lab, TWENTY, frame(B, C))
    lab.node.cli(f"xconnect del {TEN.name}")
    assert "no such circuit" in lab.node.show("mac", mac=A)["reason"]
    lab.node.cli(TEN.line)
    expect(lab, TWENTY, frame(A, C), TEN.gets(frame(A, C)))


def test_past_the_limit_addresses_are_flooded_to(native_lab):
    lab = native_lab
    configure(lab, "mac-limit 2")
    for address in A, B, C:
        announce(lab, TEN, address)
    assert set(table(lab)) == {A, B}
    shown = lab.node.show("bridge", name="lan")
    assert (shown["learned"], shown["not_learned"]) == (2, 1)
    expect_flood(lab, PLAIN, frame(C, A))
    lab.node.cli("mac flush lan")
    announce(lab, TEN, C)
    assert list(table(lab)) == [C]


def test_members_come_and_go(native_lab):
    lab, node = native_lab, native_lab.node
    configure(lab)
    announce(lab, TEN, A)
    announce(lab, PE2, B)
    node.cli(f"peer replace lan {PE2.address} segments fc00:0:2:999::")
    expect(lab, TEN, frame(B, A), carried(frame(B, A), ["fc00:0:2:999::"]))

    node.cli(f"peer del lan {PE2.address}")
    node.cli(f"xconnect replace {TEN.name} segments fc00:0:4::")
    assert table(lab) == {}
    expect(lab, TEN, frame(B, A), carried(tagged(frame(B, A), 10), ["fc00:0:4::"]))
    expect_flood(lab, PLAIN, frame(A, C), circuits=[TWENTY], peers=[PE3])
    node.cli(TEN.line.replace("add", "replace"))
    node.cli(PE2.line)
    expect_flood(lab, PLAIN, frame(B, C))

    assert "lan" in node.cli("bridge del lan", check=False).stderr
    expect_flood(lab, PLAIN, frame(B, C))


def test_a_circuit_that_goes_down_is_forgotten(native_lab):
    configure(native_lab)
    announce(native_lab, PLAIN, A)
    native_lab.ip("link set out1 down")
    wait_until(lambda: not table(native_lab), "the address to go")
    expect_flood(native_lab, TEN, frame(A, B), circuits=[TWENTY])


def test_a_full_bridge_and_growing_maps(own_lab):
    """More bridges than the first maps hold, so the programs are replaced under a live bridge."""
    lab = own_lab
    configure(lab)
    announce(lab, PE2, B)
    circuits = [*CIRCUITS, *(Circuit(IN0, vlan) for vlan in range(100, 351))]
    lab.configure(*lab.node.cli("config show").stdout.splitlines(),
                  *(circuit.line for circuit in circuits[3:]),
                  *(f"bridge add spare{n}" for n in range(100)))
    assert "grown" in lab.node.log.read_text()
    expect(lab, TEN, frame(B, A), PE2.gets(frame(B, A)))
    expect_flood(lab, PLAIN, frame(BROADCAST, C), circuits)
    assert "limit is 256" in lab.node.cli(Circuit(IN0, 99).line, check=False).stderr


def test_a_gso_packet_is_cut_into_frames_for_each_member(own_lab):
    """It comes from a veth with its offloads on: tagged, and with its checksum unfinished."""
    def segment(seq, data, **fields):
        return frame(B, A, ethertype=0x86dd,
                     payload=ip(6) / TCP(seq=seq, flags="A", **fields) / data)

    lab, data = own_lab, random.Random(1).randbytes(3000)
    lab.mode = "tc"
    lab.outside.ethtool(IN0, tx=True)
    configure(lab)
    # Linux expects the sum of the pseudo-header in place of the checksum.
    pseudo = checksum(packed(FROM[6]) + packed(TO[6]) + struct.pack("!II", 20 + len(data), 6))
    whole = TEN.gets(segment(0, data, chksum=pseudo ^ 0xffff)).frame
    frames = [segment(at, data[at:at + 1000]) for at in range(0, len(data), 1000)]
    sock = lab.outside.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    sock.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
    sock.bind((IN0.name, 0))

    def leaves_as(*wanted):
        sock.send(struct.pack("BBHHHH", NEEDS_CHECKSUM, GSO_TCPV6, 78, 1000, 58, 16) + whole)
        want = [becomes(one) for becomes in wanted for one in frames]
        assert in_order(lab.exchange(expect=len(want))) == each_once(*want)

    for port in IN0, OUT1:
        lab.outside.ethtool(port, gro=False)
    leaves_as(PLAIN.gets, TWENTY.gets, *(partial(peer.is_flooded, fe2=7) for peer in PEERS))
    announce(lab, PE2, B)
    leaves_as(PE2.gets)
    assert lab.node.traffic("xconnect", port="in0", vlan=10) == (6, 6 * len(frames[0]))


def test_the_replication_pair_is_made_mended_and_removed(own_lab):
    node = own_lab.node

    def pair():
        return [link["ifindex"] for link in node.ip_json("link show up")
                if link["ifname"].startswith("srbpf-")]

    assert not pair()
    configure(own_lab)
    for damage in "link del srbpf-in", "link set srbpf-out down":
        own_lab.ip(damage)
        wait_until(lambda: len(pair()) == 2, "the pair to be mended")
        expect_flood(own_lab, PLAIN, frame(BROADCAST))

    made = pair()
    node.stop()
    expect_flood(own_lab, PLAIN, frame(BROADCAST))
    node.start()
    expect_flood(own_lab, PLAIN, frame(BROADCAST))
    assert pair() == made
    node.stop()
    node.run(node.daemon_argv[0], "--detach")
    assert not pair()


@pytest.mark.parametrize("line, complaint", [
    ("xconnect add in0 bridge none", "there is no bridge none"),
    ("xconnect add in0 vlan 4095 bridge lan", "4094"),
    ("xconnect add in0 bridge lan segments fc00::1", "not both"),
    ("xconnect add in0 segments fc00::1 fe2 1", "only with 'bridge'"),
    ("xconnect add in0 segments fc00::1 mode insert", "insert"),
    ("peer add lan fc00::2 segments fc00::1 flood fc00::/120", "Arg.FE2"),
    ("peer add lan fc00::2 segments fc00::1 hmac 7 flood fc00::/64", "Arg.FE2"),
    (f"mac add lan {BROADCAST} dev in0", "group address"),
    (f"mac add lan {A}", "either 'dev PORT' or 'peer ADDR'"),
    ("vlan add lan 10", "dev NAME"),
])
def test_refusals(native_lab, line, complaint):
    native_lab.configure("bridge add lan")
    result = native_lab.node.cli(line, check=False)
    assert result.returncode and complaint in result.stderr
