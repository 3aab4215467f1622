# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The address plan. It is small, so that routes, rules and probes often meet."""
import zlib

LINKS = ("p1", "p2", "p3", "p4", "p5")
MAIN = 254
VRFS = {"red": 10, "blue": 20}
PLAIN_TABLES = (100, 200)
SID_TABLE = 90
# Linux alone has this link, which no configuration names, and a table that leads to it.
SPARE, SPARE_TABLE = "p9", 99

HOSTS = {4: ("10.1.1.1", "10.1.2.1", "10.2.1.1", "10.3.1.1", "240.1.1.1"),
         6: ("fd00:1:1::1", "fd00:1:2::1", "fd00:2:1::1", "fd00:3:1::1")}
SOURCES = {4: ("172.16.1.1", "172.16.2.1"), 6: ("fd10:1::1", "fd10:2::1")}
DEFAULT = {4: "0.0.0.0/0", 6: "::/0"}
LOCATOR = "fc00:0:1::/48"
REMOTE_SIDS = ("fc00:0:2:1::", "fc00:0:2:2::", "fc00:0:3:1::", "fc00:0:4:1::")
TUNNEL_SOURCE = "2001:db8:ff::1"
UNNAMED_SOURCE = "fd77::1"  # by any rule
UDP_PORT = 5000
END_BPF = "/sys/fs/bpf/oracle_end"


def on_link(link, family, host):
    """Host 1 is the router, and 2 and 3 are its gateways."""
    return f"10.0.{link[1]}.{host}" if family == 4 else f"2001:db8:{link[1]}::{host}"


def subnets(link):
    return f"{on_link(link, 4, 1)}/24", f"{on_link(link, 6, 1)}/64"


def neighbors(link):
    """All have permanent entries, so that no probe waits for ARP or ND."""
    gateways = [on_link(link, family, host) for family in (4, 6) for host in (2, 3)]
    # Linux's End.DX4 resolves the inner destination, whichever link that belongs to.
    strays = [on_link(other, 4, host) for other in LINKS for host in (1, 2, 3)]
    return list(dict.fromkeys([*gateways, *strays, "fe80::2", *HOSTS[4], *HOSTS[6]]))


def router_mac(link):
    return bytes([2, 0, 0, 0, 0, int(link[1])])


def neighbor_mac(link, address):
    return bytes([6, int(link[1])]) + zlib.crc32(address.encode()).to_bytes(4, "big")


NEIGHBOR_BY_MAC = {neighbor_mac(link, address): address
                   for link in LINKS for address in neighbors(link)}
