# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A headend with two paths to its endpoint, either of which can be made to fail.

                      .-- north --.
    host ---- head --<             >-- tail        north and south are bridges
                      '-- south --'

The tail's answers to the head go by way of south.
"""
import concurrent.futures
import contextlib
import select
import socket
import struct
import threading
import time

from .lab import SO_RCVBUFFORCE
from .network import Network
from .wait import wait_until

HEAD, TAIL, SERVED = "fc00:0:1::1", "fc00:0:3::1", "10.2.0.1"
SIDS = {"north": "fc00:0:3:a::", "south": "fc00:0:3:b::"}
LABELS = {"north": 1001, "south": 1002}
NETS = {"north": "2001:db8:a::", "south": "2001:db8:b::"}
PORT = 5000


class Twin(Network):
    def __init__(self):
        super().__init__()
        self.host("host")
        self.head, self.tail = self.node("head"), self.node("tail")
        self.link(host="10.1.0.2/24", head="10.1.0.1/24")
        self["host"].ip("route add default via 10.1.0.1")
        for way, sid in SIDS.items():
            self.host(way).ip("link add wire type bridge mcast_snooping 0", "link set wire up")
            self.link(**{"head": f"{NETS[way]}1/64", way: ""})
            self.link(**{"tail": f"{NETS[way]}3/64", way: ""})
            self[way].ip("link set head master wire", "link set tail master wire")
            self.head.ip(f"route add {sid}/64 via {NETS[way]}3")
        self.head.ip(f"addr add {HEAD} dev lo")
        self.tail.ip(f"addr add {TAIL} dev lo", f"addr add {SERVED} dev lo",
                     f"route add {HEAD} via 2001:db8:b::1")
        self.head.start()
        self.tail.start().apply(self.tail_configuration())

    @staticmethod
    def tail_configuration():
        return [*(f"interface add {way} role core" for way in SIDS),
                *(f"sid add {sid} End flavors usd" for sid in SIDS.values()),
                *(f"label add {label} pop" for label in LABELS.values()),
                "reflector add sbfd discriminator 3", "reflector add stamp"]

    @staticmethod
    def head_configuration(monitor="", labels=False):
        """A policy that prefers north to south, and takes what is for SERVED."""
        lists = {way: f"labels {LABELS[way]}" if labels else f"segments {SIDS[way]}"
                 for way in SIDS}
        return [f"srv6 set source {HEAD}",
                *(f"interface add {port} role core" for port in ("host", *SIDS)),
                *(f"label add {label} swap {label} via {NETS[way]}3 dev {way}"
                  for way, label in LABELS.items()),
                f"policy add p color 1 endpoint {TAIL}",
                f"path add p preference 200 {lists['north']} {monitor}",
                f"path add p preference 100 {lists['south']}",
                f"route add {SERVED}/32 policy p"]

    def lists(self):
        """The two lists, as `policy show` has them."""
        return {way: path["lists"][0]
                for way, path in zip(SIDS, self.head.show("policy", name="p")["paths"])}

    def wait_for(self, way):
        wait_until(lambda: self.lists()[way]["active"], f"the list over {way} to be active")

    def set_carrier(self, up):
        self["north"].ip(f"link set head {'up' if up else 'down'}")

    def set_silent(self, silent):
        """Every link keeps its carrier."""
        self["north"].ip(f"link set tail {'nomaster' if silent else 'master wire'}")

    @contextlib.contextmanager
    def numbered_stream(self, period=0.001, limit=30000):
        """Yield a list. After the `with` it has, for each datagram, when it left and if it came."""
        done, stream = threading.Event(), []
        with self["host"].socket(socket.AF_INET, socket.SOCK_DGRAM) as sender, \
                self.tail.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
            receiver.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
            receiver.bind((SERVED, PORT))

            def gets_through():
                sender.sendto(b"", (SERVED, PORT))
                return select.select([receiver], [], [], 0.01)[0]

            # A bridge learns of a carrier later than the head does.
            wait_until(gets_through, "a first datagram")

            def send():
                while len(stream) < limit and not done.wait(period):
                    now = time.monotonic()
                    sender.sendto(struct.pack("I", len(stream)), (SERVED, PORT))
                    stream.append([now, False])

            with concurrent.futures.ThreadPoolExecutor(1) as pool:
                sending = pool.submit(send)
                try:
                    wait_until(lambda: len(stream) > 20, "the stream to begin")
                    yield stream
                    so_far = len(stream)
                    wait_until(lambda: len(stream) > so_far + 20, "the stream to go on")
                finally:
                    done.set()
                sending.result()
            receiver.settimeout(0.1)
            with contextlib.suppress(TimeoutError):
                while True:
                    if number := receiver.recv(4):
                        stream[struct.unpack("I", number)[0]][1] = True


def outages(stream):
    """For each run of lost datagrams, the seconds from the one before it to the one after it."""
    arrived = [(number, when) for number, (when, came) in enumerate(stream) if came]
    assert stream[0][1] and stream[-1][1], f"the stream's ends: {stream[0]}, {stream[-1]}"
    return [after - before for (first, before), (second, after) in zip(arrived, arrived[1:])
            if second > first + 1]
