# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Real protocol stacks across a VPN: left - pe1 - pe2 - right."""
import pytest

from lib.network import Network
from lib.packets import FROM, FROM_NET, TO, TO_NET, steer
from lib.traffic import DATA, transfers
from lib.wait import PATIENCE


def provider_edge(net, name, number, host, addresses, remote_nets, mode):
    """Join `host` to a VPN in table 10. The other PE's number is 3 - `number`."""
    pe, other = net[name], 3 - number
    gateways = {family: address[:-1] + "254" for family, address in addresses.items()}
    pe.ip(f"route add fc00:0:{other}::/48 via fd00::{other}",
          f"addr add {gateways[4]}/24 dev {host}", f"addr add {gateways[6]}/64 dev {host} nodad",
          *(f"route add {address} dev {host} table 10" for address in addresses.values()))
    net[host].ip(*(f"route add default via {gateway}" for gateway in gateways.values()))
    pe.start().apply([
        f"srv6 set source fd00::{number}",
        f"interface add {host} role edge table 10 mode {mode}",
        f"interface add pe{other} role core mode {mode}",
        f"sid add fc00:0:{number}::e End", f"sid add fc00:0:{number}::d End.DT46 table 10",
        *(steer(prefix, [f"fc00:0:{other}::e", f"fc00:0:{other}::d"], "table 10")
          for prefix in remote_nets.values())])


@pytest.mark.parametrize("mode1, mode2, edge_offloads, core_offloads", [
    ("native", "native", False, False),
    ("generic", "generic", False, False),
    ("tc", "tc", True, False),
    ("auto", "auto", True, True),
    ("tc", "generic", False, False),  # generic XDP skips what tc redirected to it over a veth
])
def test_bulk_tcp_and_ping(mode1, mode2, edge_offloads, core_offloads):
    """Every link's MTU is 1500, so TCP completes only if it learns the tunnel's."""
    with Network() as net:
        left, right = net.host("left"), net.host("right")
        net.node("pe1")
        net.node("pe2")
        net.link(offloads=edge_offloads, left=f"{FROM[4]}/24 {FROM[6]}/64", pe1="")
        net.link(offloads=core_offloads, pe1="fd00::1/64", pe2="fd00::2/64")
        net.link(offloads=edge_offloads, right=f"{TO[4]}/24 {TO[6]}/64", pe2="")
        provider_edge(net, "pe1", 1, "left", FROM, TO_NET, mode1)
        provider_edge(net, "pe2", 2, "right", TO, FROM_NET, mode2)

        for family in 4, 6:
            assert "ttl=62" in left.run("ping", "-c1", f"-W{PATIENCE}", TO[family]).stdout
            assert transfers(left, right, TO[family])
        # The PE's own sockets are in the VPN too. Its kernel only needs a route out of some port.
        net["pe1"].ip("route add default via fd00::2", "route add 0.0.0.0/0 via inet6 fd00::2")
        for family in 4, 6:
            assert transfers(net["pe1"], right, TO[family], source=FROM[family][:-1] + "254")
        packets, size = net["pe2"].traffic("sid", sid="fc00:0:2::d")
        assert size > 2 * len(DATA) and size / packets <= 1514
