# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Drivers that would lose what srbpf has counted as sent, played by veths and taps."""
import contextlib
import ctypes
import fcntl
import json
import os
import re
import select
import struct
import subprocess

import pytest

from lib.bpf import PROG_TEST_RUN, XDP_FLAGS_DRV_MODE, bpf, opened
from lib.frames import frame, tagged, towards
from lib.lab import IN0, OUT0, OUT1, Lab, is_chatter
from lib.namespace import checked
from lib.network import Network
from lib.node import BUILD, ROOT, Node
from lib.packets import (NEXT_SID, SID, TO, TO_NET, advanced, encapsulated, forwarded, segments,
                         srv6, steer, udp, unlabelled)
from lib.traffic import transfers
from lib.wait import PATIENCE, wait_until

PROGRAMS = BUILD / "obj/tests/features/hooks/losses.bpf.o"
TUNSETIFF, IFF_TAP, IFF_NO_PI = 0x400454ca, 0x0002, 0x1000
BPF_F_TEST_SKB_CHECKSUM_COMPLETE = 4
KERNEL = tuple(map(int, re.findall(r"\d+", os.uname().release)[:2]))
TAP_VIA = "via 2001:db8:9::2 dev tap0"

libbpf = ctypes.CDLL("libbpf.so.1", use_errno=True)
for function in "open_file", "find_program_by_name":
    getattr(libbpf, f"bpf_object__{function}").restype = ctypes.POINTER(ctypes.c_char)


class Props:
    """The programs of losses.bpf.c."""

    def __init__(self):
        self._object = libbpf.bpf_object__open_file(bytes(PROGRAMS), None)
        for name in b"drop_summed", b"drop_tunnels":  # tc(8) loads these
            libbpf.bpf_program__set_autoload(self._find(name), False)
        checked(libbpf.bpf_object__load(self._object), f"loading {PROGRAMS}")

    def _find(self, name):
        return libbpf.bpf_object__find_program_by_name(self._object, name)

    def close(self):
        libbpf.bpf_object__close(self._object)

    def fd(self, name):
        return libbpf.bpf_program__fd(self._find(name.encode()))

    def set(self, name, value):
        fd = libbpf.bpf_object__find_map_fd_by_name(self._object, name.encode())
        checked(libbpf.bpf_map_update_elem(fd, bytes(4), struct.pack("I", value), 0), name)

    def run(self, name, data, argument, flags=0):
        """The frame as a program leaves it."""
        self.set("argument", argument)
        buffers = ctypes.create_string_buffer(data), ctypes.create_string_buffer(len(data))
        attr = struct.pack("4I2Q32xI4x", self.fd(name), 0, len(data), len(data),
                           *map(ctypes.addressof, buffers), flags)
        *_, length = struct.unpack_from("4I", bpf(PROG_TEST_RUN, attr)[1])
        return buffers[1].raw[:length]


@pytest.fixture(scope="module", autouse=True)
def built():
    subprocess.run(["flock", BUILD, "make", "-s", "-C", ROOT, f"BUILD={BUILD}", "loss-props"],
                   check=True)


@pytest.fixture
def props():
    with contextlib.closing(Props()) as loaded:
        yield loaded


def pretending(**settings):
    """A kind of node whose daemon has pretend.c preloaded."""
    class Pretender(Node):
        @property
        def daemon_argv(self):
            return ["env", f"LD_PRELOAD={BUILD / 'pretend.so'}",
                    *(f"PRETEND_{name}={value}" for name, value in settings.items()),
                    *super().daemon_argv]
    return Pretender


def offload_findings(node):
    return [row for row in json.loads(node.cli("-j doctor", check=False).stdout)
            if row["check"] == "offloads" and row["severity"] != "ok"]


class Gate:
    """A filter of losses.bpf.c on a link's way out. It counts what it drops."""

    def __init__(self, namespace, device, section):
        self.namespace, self.device = namespace, device
        namespace.run("tc", "qdisc", "replace", "dev", device, "clsact")
        namespace.run("tc", "filter", "add", "dev", device, "egress", "prio", 100, "bpf", "da",
                      "obj", PROGRAMS, "sec", f"tc/{section}")

    def drops(self):
        shown = self.namespace.run("tc", "-s", "-j", "qdisc", "show", "dev", self.device).stdout
        return sum(row["drops"] for row in json.loads(shown) if row["kind"] == "clsact")


def add_tap(lab, ring):
    """A link that takes XDP frames of one buffer only, and `ring` of them until they are read."""
    with lab.node.entered():
        tap = lab.node.cleanup.enter_context(open("/dev/net/tun", "r+b", buffering=0))
        fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", b"tap0", IFF_TAP | IFF_NO_PI))
    lab.ip(f"link set tap0 mtu 9000 txqueuelen {ring} addrgenmode none", "link set tap0 up",
           "addr add 2001:db8:9::1/64 dev tap0 nodad",
           "neigh add 2001:db8:9::2 lladdr 02:00:00:00:09:02 dev tap0 nud permanent")
    return tap


def read_tap(tap, patience=PATIENCE):
    """The next frame, or None."""
    while select.select([tap], [], [], patience)[0]:
        if not is_chatter(got := tap.read(1 << 16)):
            return got
    return None


def count_detours(lab, device):
    """A function that tells how many bytes have left by `device` as skbs, and not from XDP."""
    lab.node.run("tc", "qdisc", "add", "dev", device, "root", "pfifo")

    def sent():
        shown = lab.node.run("tc", "-s", "-j", "qdisc", "show", "dev", device, "root").stdout
        return json.loads(shown)[0]["bytes"]
    return sent


def test_jumbo_frames_reach_a_driver_that_takes_only_one_buffer(own_lab):
    lab, tap = own_lab, add_tap(own_lab, 100)
    lab.set_mtu(9000, IN0)
    lab.configure(f"sid add {SID} End.X {TAP_VIA}", "sid add fc00:0:1::2 End.DX2 dev tap0")
    for size in 200, 1500, 3000, 4000, 8900:
        packet = srv6([SID, NEXT_SID], udp(4, size=size))
        lab.send(packet)
        assert (read_tap(tap) or b"")[14:] == advanced(packet)
        lab.send(towards("fc00:0:1::2", frame(size=size)))
        assert read_tap(tap) == frame(size=size)
    assert not lab.node.drops()


@pytest.mark.skipif(not {0, 1} <= os.sched_getaffinity(0), reason="needs CPUs 0 and 1")
def test_a_cpu_with_no_transmit_queue_sends_by_way_of_tc():
    def bytes_detoured_from(cpu):
        allowed, before = os.sched_getaffinity(0), detoured()
        os.sched_setaffinity(0, {cpu})
        try:
            assert lab.exchange(*[packet] * 10) == [OUT0.leaving(advanced(packet))] * 10
        finally:
            os.sched_setaffinity(0, allowed)
        return detoured() - before

    packet = srv6([SID, NEXT_SID], udp(4, size=900))
    with Lab(make_node=pretending(MLX5="out0")) as lab:
        detoured = count_detours(lab, "out0")
        lab.configure(f"sid add {SID} End")
        # The kernel's own chatter passes the same queue.
        assert bytes_detoured_from(0) < len(packet)
        assert bytes_detoured_from(1) >= 10 * len(packet)
        finding, = offload_findings(lab.node)
        assert "out0: XDP sends to it by way of tc from CPU 1 and above" in finding["finding"]
        assert finding["command"] == f"ethtool -L out0 combined {os.cpu_count()}"


@pytest.mark.parametrize("headroom", [0, 88], ids=["gve", "sfc"])
def test_pushes_and_detours_need_no_headroom(own_lab, props, headroom):
    lab, paths = own_lab, {f"10.2.{count}.1": segments(count) for count in range(1, 17)}
    lab.set_mtu(4000, IN0, OUT0, OUT1)
    lab.outside.ethtool(OUT1, gro=False)  # so that it takes the tc fallback
    lab.ip(f"route add fc00:0:2::2 {OUT1.via()}")
    paths |= {to.replace("10.2", "10.3"): ["fc00:0:2::2", *path[1:]] for to, path in paths.items()}
    lab.configure(*(steer(f"{to}/32", path) for to, path in paths.items()))
    with opened(lab.node.programs(IN0)["xdp"]) as srbpf:
        props.set("wrapped", srbpf)
    props.set("argument", headroom)
    lab.node.stop()
    with lab.node.entered():
        checked(libbpf.bpf_xdp_attach(lab.node.link(IN0)["ifindex"], props.fd("eat_headroom"),
                                      XDP_FLAGS_DRV_MODE, None), "attaching")
    # The longer fills its buffer, so that its tailroom is only what the headroom has lost.
    for size in 100, 3500:
        for to, path in paths.items():
            packet, port = udp(4, to, size=size), OUT0 if path[0] == NEXT_SID else OUT1
            assert list(map(unlabelled, lab.exchange(packet, expect=1))) == [
                port.leaving(encapsulated(forwarded(packet), path))], (size, path)


@pytest.mark.parametrize("size", [60, 1514, 2048 + 4, 2048 + 5, 9000])
def test_headers_come_off_a_frame_whose_start_cannot_move(props, size):
    plain = frame(size=size)
    assert props.run("untag_and_pop", tagged(plain, 7), 4) == plain[4:]


def test_what_the_kernel_refuses_is_counted_by_its_own_node_only(own_lab, native_lab):
    lab, packet = own_lab, srv6([SID, NEXT_SID], udp(4))
    for each in lab, native_lab:
        each.configure(f"sid add {SID} End")
    elsewhere = native_lab.node.drops()
    with lab.node.paused():  # or it would learn to take the tc fallback
        lab.outside.ethtool(OUT0, gro=False)
        lab.send(*[packet] * 7)
    wait_until(lambda: lab.node.drops() == {"redirect_failed": 7}, "the refusals to be counted")
    assert lab.node.metric("srbpf_interface_drops_total", interface="in0",
                           reason="redirect_failed") == 7
    assert "out0 refused frames that XDP sent it from in0" in lab.node.log.read_text()
    native_lab.node.restart()  # which collects whatever it has seen
    assert native_lab.node.drops() == elsewhere


@pytest.mark.skipif(KERNEL < (6, 3), reason="before Linux 6.3 a tap is reached by way of tc")
def test_what_a_full_transmit_queue_drops_is_counted(own_lab):
    lab, tap = own_lab, add_tap(own_lab, 8)
    lab.configure(f"sid add {SID} End.X {TAP_VIA}")
    lab.exchange(*[srv6([SID, NEXT_SID], udp(4))] * 50)
    arrived = len(list(iter(lambda: read_tap(tap, 0), None)))
    assert arrived <= 8
    lab.node.restart()
    assert lab.node.drops() == {"redirect_failed": 50 - arrived}
    assert "its queue is full" in lab.node.log.read_text()


def test_a_kernel_that_forbids_tracing_forwards_and_says_so():
    with Lab(make_node=pretending(NO_TRACING=1)) as lab:
        lab.configure(f"sid add {SID} End")
        packet = srv6([SID, NEXT_SID], udp(4))
        assert lab.exchange(packet) == [OUT0.leaving(advanced(packet))]
        finding, = offload_findings(lab.node)
        assert "are not counted" in finding["finding"]
        assert lab.node.log.read_text().count(finding["finding"]) == 1


def test_the_sum_of_a_packet_as_it_came_does_not_cross_a_veth(props):
    packet = srv6([SID, NEXT_SID], udp(4))
    with Lab("tc") as lab:
        lab.configure(f"sid add {SID} End")
        gate = Gate(lab.node, "out0", "summed")

        def send_summed(namespace, port, data):
            with namespace.entered():
                try:
                    props.run("send_skb", data, namespace.link(port)["ifindex"],
                              BPF_F_TEST_SKB_CHECKSUM_COMPLETE)
                except OSError as error:
                    pytest.skip(f"this kernel's test runs cannot set CHECKSUM_COMPLETE: {error}")

        send_summed(lab.node, OUT0, OUT0.leaving(udp(4)).frame)
        assert gate.drops() == 1
        send_summed(lab.outside, IN0, IN0.arriving(packet))
        assert lab.receive(1) == [OUT0.leaving(advanced(packet))]


def test_decapsulated_tcp_claims_no_tunnel_to_a_driver_that_would_believe_it():
    with Network() as net:
        west, east = net.host("west"), net.host("east")
        head, tail = net.node("head"), net.node("tail")
        net.link(offloads=True, west="10.1.0.1/16 2001:db8:a::1/48",
                 head="10.1.0.2/16 2001:db8:a::2/48")
        net.link(1600, offloads=True, head="10.9.0.1/24 fc09::1/64", tail="10.9.0.2/24 fc09::2/64")
        net.link(offloads=True, tail="", east="10.2.0.1/16 2001:db8:b::1/48")
        # A macvlan offers to segment tunnels, as a NIC does.
        tail.sysctl({"ipv4.conf.east.arp_ignore": 1})
        tail.ip("link add nic link east up type macvlan", "addr add 10.2.0.2/16 dev nic",
                "addr add 2001:db8:b::2/48 dev nic")
        head.ip(f"route add {SID} via fc09::2")
        for member, *gateways in ((west, "10.1.0.2", "2001:db8:a::2"),
                                  (east, "10.2.0.2", "2001:db8:b::2"),
                                  (tail, "10.9.0.1", "fc09::1")):
            member.ip(*(f"route add default via {gateway}" for gateway in gateways))
        head.start().apply(["srv6 set source fc09::1", "interface add west role core mode tc",
                            *(steer(prefix, [SID]) for prefix in TO_NET.values())])
        tail.start().apply(["interface add head role core mode tc",
                            "interface add nic role core mode tc",
                            f"sid add {SID} End.DT46 table main"])
        gate = Gate(tail, "nic", "tunnels")
        for to in TO.values():
            assert transfers(west, east, to)
        assert gate.drops() == 0
        assert tail.ip_json("-s link show dev srbpf-in")[0]["stats64"]["rx"]["packets"] > 0
