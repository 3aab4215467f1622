# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What may differ from Linux. Each excuse is a sentence of the manual, or a finding of doctor's."""
import ipaddress
import re

from . import plan, wire
from .probes import decapsulates
from .router import Delivered


def is_error(result):
    return not isinstance(result, Delivered) and result.headers[-1][0] == wire.ICMP


def passed_on(results):
    """Without the ICMP errors, which quote a probe and are not compared."""
    return [result for result in results if not is_error(result)]


def _without_hop_limit(kind, header):
    if kind == wire.IP4:
        return header[:8] + header[9:10] + wire.checksum(header) + header[12:]
    return header[:7] + header[8:] if kind == wire.IP6 else header


def _is_pushed(probe, kind, header):
    return kind == wire.IP6 and wire.source_of(kind, header) not in probe.sources


def _essence(config, probe, result):
    """A result, less what the wire decisions leave to srbpf."""
    if isinstance(result, Delivered):
        return result
    headers = [(kind, _without_hop_limit(kind, header)) for kind, header in result.headers]
    if headers[1:] == [(kind, _without_hop_limit(kind, header))
                       for kind, header in probe.headers[1:]]:
        return result  # Plain forwarding leaves no choice, not even of the hop limit.
    for at, (kind, header) in enumerate(result.headers):
        if kind == wire.MPLS:
            headers[at] = kind, wire.label_of(header), header[2] & 1
        elif _is_pushed(probe, kind, header):
            source = config.chassis.tunnel_source and header[8:24]
            headers[at] = kind, header[4:7], source, header[24:]
    return result.link, headers


def agree(config, probe, linux, srbpf):
    linux, srbpf = passed_on(linux), passed_on(srbpf)
    return linux == srbpf or [_essence(config, probe, result) for result in linux] == \
        [_essence(config, probe, result) for result in srbpf]


# Excuses that the probe and its results show. Each takes a trial's Suspect.

def is_sid(case, address):
    return any(address in sid.prefix for sid in case.config.sids if sid in case.items)


def boundary_in(case):
    """docs/security.md: an edge port takes no label, and nothing for a SID."""
    probe = case.probe
    return probe.link in case.config.edge and (
        case.dropped_as("boundary_label") and probe.labels or
        case.dropped_as("boundary") and is_sid(case, probe.destinations[0]))


def boundary_out(case):
    """docs/security.md: no label, SRH, pushed header or SID leaves by an edge port."""
    def shows_path(kind, header):
        return kind in (wire.MPLS, wire.SRH) or _is_pushed(case.probe, kind, header) or (
            kind == wire.IP6 and is_sid(case, ipaddress.ip_address(header[24:])))

    return case.dropped_as("leak") and any(
        result.link in case.config.edge and any(shows_path(*one) for one in result.headers[1:3])
        for result in passed_on(case.linux) if not isinstance(result, Delivered))


def _misses(case, table, address):
    chassis = case.config.chassis
    if table in chassis.vrfs.values() and any(
            address in ipaddress.ip_network(subnet, strict=False)
            for link in chassis.links_in(table) for subnet in plan.subnets(link)):
        return False
    routes = [item for item in case.met if item.table == table and address in item.prefix]
    # Whether a route with a selector applies is for the kernel to say, so either will do.
    longest = max((item.prefix.prefixlen for item in routes if "selector" not in item.kind),
                  default=-1)
    return longest < 0 or any(item.kind.startswith("throw") and item.prefix.prefixlen >= longest
                              for item in routes)


def vpn_miss(case):
    """A miss in a VRF's or an edge port's table is final. A pushed segment's miss is not one."""
    config, probe = case.config, case.probe
    vpns = {*config.chassis.vrfs.values(),
            *(table for link, table in config.iif_table.items() if link in config.edge)}
    own = config.iif_table.get(probe.link) or config.chassis.table_of(probe.link)
    lookups = [(own, probe.destinations[0])]
    if is_sid(case, probe.destinations[0]):
        lookups += [(own, address) for address in probe.destinations]
    for item in case.met:
        if item.into:
            is_end_t = item in config.sids and not decapsulates(item)
            lookups += [(item.into, address) for address in
                        (probe.destinations[1:] if is_end_t else [probe.innermost])]
    return case.dropped_as("no_route") and any(
        table in vpns and _misses(case, table, address) for table, address in lookups)


def dx4_adjacency(case):
    """docs/frr.md: End.DX4 sends to its next hop, where Linux resolves the inner destination."""
    sent = [result for result in passed_on(case.linux) if not isinstance(result, Delivered)]
    for sid in case.met:
        if sid.kind == "End.DX4" and len(sent) == 1:
            link, ((kind, header), *rest) = sent[0]
            readdressed = sent[0]._replace(
                headers=[(kind, plan.neighbor_mac(link, sid.onward[0]) + header[6:]), *rest])
            if agree(case.config, case.probe, [readdressed], case.srbpf):
                return True
    return False


def _sids_on_path(case):
    return [sid for sid in case.met if sid in case.config.sids and
            any(address in sid.prefix for address in case.probe.destinations)]


def host_behind_dt6(case):
    """docs/frr.md: End.DT6 delivers to the host, which Linux's does only with `vrftable`."""
    return (any(isinstance(result, Delivered) for result in case.srbpf) and
            not any(isinstance(result, Delivered) for result in case.linux) and
            str(case.probe.innermost) in {plan.on_link(link, 6, 1) for link in plan.LINKS} and
            any(not sid.by_vrf for sid in _sids_on_path(case) if
                (sid.kind == "End.DT6" or sid.kind == "End.DX6" and "::" in sid.onward)))


def label_under_vrf(case):
    """docs/frr.md: a VRF's device takes only IP, so Linux loses a packet that has more labels."""
    return not case.linux and any(item.kind == "pop to a VRF" and
                                  item.label in case.probe.labels[:-1] for item in case.met)


def l2encap_behind_vrftable(case):
    """docs/frr.md: Linux's `vrftable` leaves no Ethernet header, without which l2encap drops."""
    return not case.linux and any(sid.by_vrf for sid in _sids_on_path(case)) and any(
        item.kind.startswith("l2encap") and case.probe.innermost in item.prefix
        for item in case.met) and any(
        kind == wire.ETHERNET for result in passed_on(case.srbpf)
        if not isinstance(result, Delivered) for kind, _ in result.headers[1:])


def l2encap_addresses(case):
    """Only the MAC addresses of the encapsulated frame differ, and srbpf's are the host's."""
    own = {bytes(6), *map(plan.router_mac, plan.LINKS)}
    sent = [result for result in passed_on(case.linux + case.srbpf)
            if not isinstance(result, Delivered)]
    if len(sent) != 2 or not case.doctor_says("l2encap", "MAC addresses"):
        return False
    frames = [[at for at, (kind, _) in enumerate(result.headers) if kind == wire.ETHERNET][1:]
              for result in sent]
    if not frames[0] or frames[0] != frames[1]:
        return False
    (linux, srbpf), at = sent, frames[0][0]
    kind, header = srbpf.headers[at]
    frame = b"".join(one for _, one in linux.headers[at:])
    readdressed = linux._replace(headers=linux.headers[:at] + wire.layers(header + frame[14:]))
    return header[6:12] in own and agree(case.config, case.probe, [readdressed], [srbpf])


EVIDENT = {"boundary, in": boundary_in, "boundary, out": boundary_out,
           "a miss in a VPN's table": vpn_miss, "End.DX4's next hop": dx4_adjacency,
           "End.DT6 delivers to the host": host_behind_dt6,
           "a label under a VRF's label": label_under_vrf,
           "l2encap behind a vrftable": l2encap_behind_vrftable,
           "doctor names the l2encap route": l2encap_addresses}


# Excuses that Linux must confirm: without the item, it does what srbpf did.

# docs/frr.md: the sysctls that a port's role stands in for, and the header that each is about.
ROLES_REPLACE = {"seg6_enabled": wire.SRH, "input": wire.MPLS}


def is_named(item, findings):
    texts = [f"{row['finding']} {row.get('command') or ''}".lower() for row in findings
             if row["severity"] != "ok" and "leaked" not in row["finding"]]
    return item.names and any(all(re.search(rf"\b{name}\b", text) for name in item.names)
                              for text in texts)


def overridden(items, findings, suspects):
    """The items that srbpf is known not to follow, each with its excuse."""
    kinds = {kind for case in suspects for kind, _ in case.probe.headers}
    found = {}
    for item in items:
        if item.kind in ROLES_REPLACE:
            if ROLES_REPLACE[item.kind] in kinds:
                found[item] = f"roles stand in for {item.kind}"
        elif is_named(item, findings):
            found[item] = f"doctor names the {item.kind}" + " sysctl" * ("rule" not in item.kind)
    return found
