# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Runs the program that the daemon attached to a lab's port on single frames."""
import collections
import ctypes
import os
import socket
import struct

from .bpf import PROG_TEST_RUN, bpf, open_program
from .lab import IN0, PORTS

VERDICTS = {"xdp": {1: "drop", 2: "pass", 4: "redirect"},
            "tc": {2: "drop", 0xffffffff: "pass", 7: "redirect"}}
SKB_IFINDEX = 40  # in struct __sk_buff


class Outcome(collections.namedtuple("Outcome", "verdict frame drops")):
    """The verdict, the frame unless it was dropped, and the drop counters that moved."""

    @property
    def packet(self):
        return self.frame[14:]

    def __repr__(self):
        return f"{self.verdict} {self.drops} {self.frame[:14].hex()} {self.packet.hex(' ', -8)}"


def sent(port, packet):
    """The frame's addresses tell the port, since a test run does not redirect."""
    return Outcome("redirect", port.leaving(packet).frame, {})


def passed(frame):
    return Outcome("pass", frame, {})


def dropped(reason):
    return Outcome("drop", b"", {reason: 1})


class Hook:
    """The XDP program of a lab in native mode, or the tc program of one in tc mode."""

    def __init__(self, lab):
        self.lab, self.node = lab, lab.node
        self.name = "tc" if lab.mode == "tc" else "xdp"
        self._program = self._drops = None

    def close(self):
        if self._program is not None:
            os.close(self._program)
            self._program = None

    def configure(self, *lines):
        """Configure the lab, and find its program, which is a new one if the maps grew."""
        self.lab.configure(*lines)
        self.close()
        self._program = open_program(self.node.programs(IN0)[self.name])
        self._drops = self.node.drops()

    def _context(self, frame):
        ifindex = socket.if_nametoindex(IN0.name)
        if self.name == "xdp":
            return struct.pack("6I", 0, len(frame), 0, ifindex, 0, 0)
        return bytes(SKB_IFINDEX) + struct.pack("I", ifindex)

    def execute(self, frame):
        """The verdict and the resulting frame. This is quick, for it reads no counters."""
        out = ctypes.create_string_buffer(len(frame) + 4096)
        with self.node.entered():
            context = self._context(frame)
            buffers = [ctypes.create_string_buffer(frame), out,
                       ctypes.create_string_buffer(context)]
            data_in, data_out, context_in = map(ctypes.addressof, buffers)
            attr = struct.pack("4I2Q4I2Q", self._program, 0, len(frame), len(out), data_in,
                               data_out, 1, 0, len(context), 0, context_in, 0)
            _, verdict, _, length = struct.unpack_from("4I", bpf(PROG_TEST_RUN, attr)[1])
        verdict = VERDICTS[self.name].get(verdict, f"verdict {verdict}")
        return verdict, b"" if verdict == "drop" else out.raw[:length]

    def new_drops(self):
        """The drop counters that moved since the last call."""
        before, self._drops = self._drops, self.node.drops()
        return dict(self._drops - before)

    def run_frame(self, frame):
        return Outcome(*self.execute(frame), self.new_drops())

    def egress(self, packet):
        """The port that `packet` is sent to. Quick, like `execute`."""
        verdict, frame = self.execute(IN0.arriving(packet))
        assert verdict == "redirect"
        return {port.mac: port for port in PORTS}[frame[6:12]]

    def run(self, packet):
        """The Outcome for an IP packet from the neighbour on in0."""
        return self.run_frame(IN0.arriving(packet))
