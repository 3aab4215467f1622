# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A VPN on in0, and what other tools and drivers do to its hooks.

The main table's default routes leave by out0, so whatever escapes the VPN is seen there.
"""
import contextlib
import os

from . import bpf
from .lab import IN0, OUT0, Lab
from .node import Node
from .packets import NEXT_SID, TO_NET, encapsulated, ethernet, forwarded, steer, udp, unlabelled

CUSTOMER, INTRUDER = udp(4), udp(6, dst=NEXT_SID)
STEERED = [OUT0.leaving(encapsulated(forwarded(CUSTOMER), [NEXT_SID]))]
VIRTUAL_MAC = bytes.fromhex("00005e000101")
ACCEPT_ALL = "protocol all u32 match u32 0 0 classid 1:1"


class Vpn(Lab):
    """Without `tcx`, the daemon finds none, as on Linux 6.1."""

    def __init__(self, tcx=True):
        def make_node():
            node = Node()
            node.wrapper = [] if tcx else bpf.WITHOUT_TCX
            return node

        super().__init__("auto", make_node)
        with self.node.entered():
            self.has_tcx = tcx and bpf.tcx_programs(IN0) is not None

    def serve(self, mode, *more):
        self.configure(f"interface add in0 role edge table 100 mode {mode}",
                       "domain add block fc00::/32", steer(TO_NET[4], more="table 100"), *more)

    def shown(self):
        return self.node.show("interface", name="in0")

    def probes(self, to=None):
        """A packet that must be steered, and one that the boundary must drop."""
        return [ethernet(to or IN0.mac, IN0.peer_mac, one) for one in (CUSTOMER, INTRUDER)]

    def carries(self, to=None):
        """Whether exactly that happens. It needs no daemon."""
        self.send_frames(*reversed(self.probes(to)))
        sent = self.receive(1)
        return not any(map(has_escaped, sent)) and list(map(unlabelled, sent)) == STEERED

    def tc(self, words, check=True):
        self.node.run("tc", *words.split(), check=check)

    def delete_qdisc(self):
        """As a tool does that has used one, when it exits."""
        self.tc("qdisc add dev in0 clsact", check=False)
        self.tc("qdisc del dev in0 clsact")

    def remove_xdp(self):
        self.node.ip("link set in0 xdpdrv off", "link set in0 xdpgeneric off")

    def remove_tcx(self, side="ingress"):
        with self.node.entered():
            bpf.tcx_detach(IN0, bpf.tcx_programs(IN0, side)[0], side)

    @contextlib.contextmanager
    def earlier_filter(self, priority, side="ingress"):
        self.tc("qdisc add dev in0 clsact", check=False)
        self.tc(f"filter add dev in0 {side} priority {priority} {ACCEPT_ALL}")
        yield
        self.tc(f"filter del dev in0 {side} priority {priority}", check=False)

    @contextlib.contextmanager
    def earlier_tcx(self, side="ingress"):
        with self.node.entered():
            program = bpf.tcx_prepend_accept(IN0, side)
        yield program
        with self.node.entered():
            bpf.tcx_detach(IN0, program, side)

    @contextlib.contextmanager
    def skipping_xdp(self):
        """Frames reach in0's tc and not its XDP, which stays attached, as with some drivers."""
        self.node.ip("link add side up type veth peer name side-far", "link set side-far up")
        self.tc("qdisc add dev side clsact")
        self.tc("filter add dev side ingress protocol all u32 match ether src "
                f"{IN0.peer_mac.hex(':')} action mirred ingress redirect dev in0")
        with self.diverted(IN0, self.node, "side-far"):
            yield
        self.node.ip("link del side")

    @contextlib.contextmanager
    def stuck_xdp(self):
        """The XDP program can be neither replaced nor removed. The daemon must not be running."""
        with bpf.opened(self.node.programs(IN0)["xdp"]) as program, self.node.entered():
            self.remove_xdp()
            link = bpf.xdp_link(IN0, program)
        try:
            yield
        finally:
            os.close(link)

    @contextlib.contextmanager
    def stacked(self, kind):
        """A bridge or a macvlan above in0, with an address of its own and VIRTUAL_MAC."""
        device = f"above address {VIRTUAL_MAC.hex(':')} up"
        if kind == "bridge":
            self.node.ip(f"link add {device} type bridge mcast_snooping 0",
                         "link set in0 master above")
        else:
            self.node.ip(f"link add link in0 name {device} type {kind}")
        self.node.ip(f"addr add {IN0.host(254)[4]}/32 dev above")
        yield
        self.node.ip("link del above")


def has_escaped(sent):
    return sent.packet in (forwarded(CUSTOMER), forwarded(INTRUDER))
