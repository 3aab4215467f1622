"""The bpf(2) calls that other tools make on a host. Links are those of the current namespace.

As a program, it runs its arguments with every query of attached programs refused, which is how a
kernel without tcx answers srbpfd.
"""
import contextlib
import ctypes
import errno
import os
import platform
import socket
import struct
import sys
from pathlib import Path

SYS_BPF = {"x86_64": 321, "aarch64": 280}[platform.machine()]
PROG_LOAD, PROG_ATTACH, PROG_DETACH, PROG_TEST_RUN = 5, 8, 9, 10
PROG_GET_FD_BY_ID, PROG_QUERY, LINK_CREATE = 13, 16, 28
TYPE_TC, TYPE_XDP = 3, 6
ATTACH_XDP, TCX = 37, {"ingress": 46, "egress": 47}
F_BEFORE, XDP_FLAGS_DRV_MODE = 8, 4
TC_ACCEPT, XDP_PASS = 0, 2
WITHOUT_TCX = [sys.executable, "-I", __file__]

libc = ctypes.CDLL(None, use_errno=True)


def bpf(command, attr):
    """Return the call's result, and `attr` as the kernel left it."""
    buffer = ctypes.create_string_buffer(attr, len(attr))
    result = libc.syscall(SYS_BPF, command, buffer, len(attr))
    if result < 0:
        raise OSError(ctypes.get_errno(), f"bpf: {os.strerror(ctypes.get_errno())}")
    return result, buffer.raw


def load_constant(kind, name, verdict):
    """The descriptor and the id of a new program that gives every frame one verdict."""
    code = ctypes.create_string_buffer(struct.pack("BBhiBBhi", 0xb7, 0, 0, verdict, 0x95, 0, 0, 0))
    licence = ctypes.create_string_buffer(b"GPL")
    fd, _ = bpf(PROG_LOAD, struct.pack("IIQQ24x16s", kind, 2,
                                       *map(ctypes.addressof, (code, licence)), name.encode()))
    return fd, int(Path(f"/proc/self/fdinfo/{fd}").read_text().split("prog_id:")[1].split()[0])


def load_xdp_pass(name):
    return load_constant(TYPE_XDP, name, XDP_PASS)


def open_program(program_id):
    return bpf(PROG_GET_FD_BY_ID, struct.pack("III", program_id, 0, 0))[0]


@contextlib.contextmanager
def opened(program_id):
    fd = open_program(program_id)
    try:
        yield fd
    finally:
        os.close(fd)


def tcx_programs(link, side="ingress"):
    """Their ids, in order. None on a kernel without tcx."""
    ids = (ctypes.c_uint32 * 64)()
    attr = struct.pack("4IQI36x", socket.if_nametoindex(str(link)), TCX[side], 0, 0,
                       ctypes.addressof(ids), len(ids))
    try:
        count, = struct.unpack_from("I", bpf(PROG_QUERY, attr)[1], 24)
    except OSError as error:
        if error.errno == errno.EINVAL:
            return None
        raise
    return ids[:count]


def tcx_prepend_accept(link, side="ingress"):
    """Put a program that accepts every packet first, and return its id."""
    fd, program_id = load_constant(TYPE_TC, "their_accept", TC_ACCEPT)
    bpf(PROG_ATTACH, struct.pack("4I", socket.if_nametoindex(str(link)), fd, TCX[side], F_BEFORE))
    os.close(fd)
    return program_id


def tcx_detach(link, program_id, side="ingress"):
    with opened(program_id) as fd:
        bpf(PROG_DETACH, struct.pack("4I", socket.if_nametoindex(str(link)), fd, TCX[side], 0))


def xdp_link(link, fd):
    """Attach a program so that nobody can replace or remove it until the result is closed."""
    return bpf(LINK_CREATE, struct.pack("4I", fd, socket.if_nametoindex(str(link)), ATTACH_XDP,
                                        XDP_FLAGS_DRV_MODE))[0]


def refuse_queries():
    """A seccomp filter that gives EINVAL for bpf(BPF_PROG_QUERY, ...)."""
    load, jump_if, give = 0x20, 0x15, 0x06
    number, first_argument, fail, allow = 0, 16, 0x50000, 0x7fff0000
    steps = [(load, 0, 0, number), (jump_if, 0, 3, SYS_BPF),
             (load, 0, 0, first_argument), (jump_if, 0, 1, PROG_QUERY),
             (give, 0, 0, fail | errno.EINVAL), (give, 0, 0, allow)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    set_seccomp, mode_filter = 22, 2
    if libc.prctl(set_seccomp, mode_filter, struct.pack("HP", len(steps), ctypes.addressof(code))):
        raise OSError(ctypes.get_errno(), "seccomp")


if __name__ == "__main__":
    refuse_queries()
    os.execv(sys.argv[1], sys.argv[1:])
