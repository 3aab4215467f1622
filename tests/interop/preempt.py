#!/usr/bin/python3
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""preempt.py DEVICE: runs its XDP program on well signed packets, while a real-time process keeps
preempting that to run it on a forged one. Prints how many of either got the wrong verdict.

It does without tests/lib, whose imports take a minute under emulation.
"""
import ctypes
import hmac
import json
import os
import select
import socket
import struct
import subprocess
import sys

SYS_BPF, BPF_PROG_TEST_RUN, BPF_PROG_GET_FD_BY_ID = 321, 10, 13
XDP_DROP, XDP_REDIRECT = 1, 4
PACKETS, KEY_ID, SECRET = 3000, 7, b"correct-horse"
SID, NEXT, SOURCE = (socket.inet_pton(socket.AF_INET6, address)
                     for address in ("fc00:0:1:e::", "fc00:0:2:e::", "fc00:0:2::"))
libc = ctypes.CDLL(None, use_errno=True)
link, = json.loads(subprocess.check_output(["ip", "-j", "link", "show", sys.argv[1]]))


def bpf(command, attr):
    result = libc.syscall(SYS_BPF, command, attr, len(attr))
    if result < 0:
        raise OSError(ctypes.get_errno(), "bpf")
    return result


def signed_frame(number, secret):
    """Each has its own source, so that no HMAC is in the cache."""
    source, segments = SOURCE[:12] + struct.pack("!I", number), NEXT * 31 + SID
    fields = struct.pack("!HI", 0, KEY_ID)
    digest = hmac.digest(secret, source + bytes([31, 0]) + fields + segments, "sha256")
    body = segments + bytes([5, 38]) + fields + digest
    srh = struct.pack("!5B3x", 59, len(body) // 8, 4, 31, 31) + body
    ip = struct.pack("!IHBB", 6 << 28, len(srh), 43, 64) + source + SID
    return bytes.fromhex(link["address"].replace(":", "") + "020000000002 86dd") + ip + srh


def verdict(program, frame):
    data = ctypes.create_string_buffer(frame)
    context = (ctypes.c_uint32 * 6)(0, len(frame), 0, link["ifindex"])
    attr = ctypes.create_string_buffer(struct.pack(
        "4I2Q4I2Q", program, 0, len(frame), 0, ctypes.addressof(data), 0, 1, 0,
        ctypes.sizeof(context), 0, ctypes.addressof(context), 0), 64)
    bpf(BPF_PROG_TEST_RUN, attr)
    return struct.unpack_from("2I", attr)[1]


def intrude(program, until_closed):
    """Returns whether a forged packet ever got through."""
    forged, accepted = signed_frame(0, b"wrong"), False
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    while not select.select([until_closed], [], [], 0.002)[0]:
        accepted |= verdict(program, forged) != XDP_DROP
    return accepted


def main():
    program = bpf(BPF_PROG_GET_FD_BY_ID, struct.pack("3I", link["xdp"]["prog"]["id"], 0, 0))
    frames = [signed_frame(number, SECRET) for number in range(PACKETS)]
    os.sched_setaffinity(0, {0})
    watched, held = os.pipe()
    if not os.fork():
        os.close(held)
        sys.exit(intrude(program, watched))
    wrong = sum(verdict(program, frame) != XDP_REDIRECT for frame in frames)
    os.close(held)
    print(wrong + bool(os.wait()[1]))


main()
