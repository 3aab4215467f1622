# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Network namespaces that cannot outlive the process that made them."""
import contextlib
import ctypes
import fcntl
import itertools
import json
import os
import re
import socket
import struct
import subprocess
from pathlib import Path

from .wait import wait_until

CLONE_NEWNET = 0x40000000
SIOCGIFFLAGS, IFF_RUNNING, IFF_PROMISC, RTF_LOCAL = 0x8913, 0x40, 0x100, 0x80000000
NEW_IPV6_ADDRESS = r"^addr(?:ess)? (?:add|replace) ([0-9a-f]*:[0-9a-f:]*)(?:/\d+)? dev (\S+)"
TAG_OFFLOADS = "txvlan", "tx-vlan-stag-hw-insert"
COMMAND_TIMEOUT = 60
OWN_NAMESPACE = "/proc/thread-self/ns/net"

libc = ctypes.CDLL(None, use_errno=True)


def checked(result, what):
    """The result of a libc call, or its errno as an exception."""
    if result < 0:
        errno = ctypes.get_errno()
        raise OSError(errno, f"{what}: {os.strerror(errno)}")
    return result


@contextlib.contextmanager
def _coming_back():
    home = os.open(OWN_NAMESPACE, os.O_RDONLY)
    try:
        yield
    finally:
        checked(libc.setns(home, CLONE_NEWNET), "setns")
        os.close(home)


class Namespace:
    """It has no name: a descriptor holds it, and what runs in it dies with this process."""

    def __init__(self):
        if os.geteuid():
            raise PermissionError("network namespaces need root")
        with _coming_back():
            checked(libc.unshare(CLONE_NEWNET), "unshare")
            self._fd = os.open(OWN_NAMESPACE, os.O_RDONLY)
        self.path = f"/proc/{os.getpid()}/fd/{self._fd}"
        self.cleanup = contextlib.ExitStack()
        self.cleanup.callback(os.close, self._fd)
        self.sysctl({"ipv6.conf.default.accept_dad": 0})
        self.ip("link set lo up")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.cleanup.close()

    @contextlib.contextmanager
    def entered(self):
        """Put the calling thread inside, for the length of a `with`."""
        with _coming_back():
            checked(libc.setns(self._fd, CLONE_NEWNET), "setns")
            yield

    def run(self, *argv, check=True, **options):
        """Run a command to its end, and return its CompletedProcess."""
        with self.entered():
            result = subprocess.run([str(word) for word in argv], capture_output=True, text=True,
                                    timeout=COMMAND_TIMEOUT, **options)
        if check and result.returncode:
            raise RuntimeError(f"{' '.join(result.args)}: exit {result.returncode}\n"
                               f"{result.stdout}{result.stderr}")
        return result

    def spawn(self, *argv, **options):
        """Start a command, and return its Popen. It is killed when the namespace closes."""
        with self.entered():
            process = subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *map(str, argv)],
                                       **options)
        self.cleanup.enter_context(process)
        self.cleanup.callback(process.kill)
        return process

    def inhabit(self):
        """Keep a process inside, which is how other programs can find the namespace."""
        return self.spawn("sleep", "infinity")

    def socket(self, *args):
        """A socket of this namespace, closed with it at the latest."""
        with self.entered():
            return self.cleanup.enter_context(socket.socket(*args))

    def ip(self, *lines):
        """Run lines of ip(8), such as "link set lo up"."""
        self.run("ip", "-batch", "-", input="".join(f"{line}\n" for line in lines))
        for address, name in re.findall(NEW_IPV6_ADDRESS, "\n".join(map(str, lines)), re.M):
            self._await_local_route(address, name)

    def _await_local_route(self, address, name):
        """It comes from a work queue, which on a busy machine can be slower than the test."""
        wanted = socket.inet_pton(socket.AF_INET6, address).hex()

        def is_there():
            with self.entered():
                routes = Path("/proc/thread-self/net/ipv6_route").read_text().splitlines()
            return any(route.startswith(f"{wanted} 80 ") and int(route.split()[8], 16) & RTF_LOCAL
                       for route in routes)

        # A link with no carrier gets none, nor one that the same lines have removed again.
        with contextlib.suppress(OSError):
            if self._flags(name) & IFF_RUNNING:
                wait_until(is_there, f"a local route to {address}")

    def ip_json(self, words):
        return json.loads(self.run("ip", "-json", *words.split()).stdout)

    def link(self, name):
        return self.ip_json(f"link show dev {name}")[0]

    def _flags(self, name):
        with self.entered(), socket.socket() as sock:
            answer = fcntl.ioctl(sock, SIOCGIFFLAGS, struct.pack("40s", str(name).encode()))
        return struct.unpack_from("16xH", answer)[0]

    def is_promiscuous(self, name):
        return bool(self._flags(name) & IFF_PROMISC)

    def sysctl(self, settings):
        """Write settings named from below `net.`, and return what they were."""
        before = {}
        with self.entered():
            for name, value in settings.items():
                path = Path("/proc/sys/net", *name.split("."))
                before[name] = path.read_text()
                path.write_text(str(value))
        return before

    def ethtool(self, name, **features):
        """Turn offloads on or off: ethtool("eth0", gro=True, tx=False)."""
        words = [word for key, on in features.items() for word in (key, "on" if on else "off")]
        self.run("ethtool", "-K", name, *words)

    def wait_for_link(self, name):
        """The kernel reports a carrier, and starts IPv6, some time after the link has it."""
        wait_until(lambda: self.ip_json(f"-6 route show table local type multicast dev {name}"),
                   f"{name} to come up")


_indexes = itertools.count(100)


def veth(near, near_name, far, far_name, mtu=1500):
    """Join two namespaces with a veth pair, and leave both ends down."""
    # Linux delays the carrier of a pair by up to a second if both ends have the same index.
    near.ip(f"link add {near_name} index {next(_indexes)} mtu {mtu} type veth "
            f"peer name {far_name} index {next(_indexes)} mtu {mtu} netns {far.path}")
