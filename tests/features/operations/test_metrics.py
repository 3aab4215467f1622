# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""/metrics, in Prometheus's text format."""
import re

from lib.lab import IN0
from lib.node import ROOT
from lib.packets import NEXT_SID, SID, TO_NET, srv6, steer, udp

LABEL = r'[a-z_]+="(?:[^"\\\n]|\\["\\n])*"'
SAMPLE = re.compile(rf"(srbpf_[a-z0-9_]+)(\{{{LABEL}(?:,{LABEL})*\}})? [0-9.e+-]+")


def test_counters_follow_the_traffic_and_outlast_an_apply(native_lab):
    lab, metric = native_lab, native_lab.node.metric
    lines = f"sid add {SID} End", steer(TO_NET[4])
    packet = srv6([SID, NEXT_SID], udp(4))
    lab.configure()
    lab.configure(*lines)
    drops = metric("srbpf_drops_total", reason="bad_ip_header")
    sent = metric("srbpf_interface_tx_packets_total", interface="out0")

    lab.exchange(packet, packet, udp(4, size=100), udp(4, chksum=1))
    lab.configure(*lines, "sid add fc00:0:1::2 End")
    assert metric("srbpf_sid_packets_total", sid=SID) == 2
    assert metric("srbpf_sid_bytes_total", sid=SID) == 2 * len(IN0.arriving(packet))
    assert metric("srbpf_route_packets_total", prefix=TO_NET[4]) == 1
    assert metric("srbpf_route_bytes_total", prefix=TO_NET[4]) == 114
    assert metric("srbpf_drops_total", reason="bad_ip_header") == drops + 1
    assert metric("srbpf_interface_tx_packets_total", interface="out0") == sent + 3


def test_format(native_lab):
    native_lab.configure(f"sid add {SID} End", steer(TO_NET[4]), steer(TO_NET[4], more="table 100"),
                         'interface add a"b\\c role core')
    status, headers, text = native_lab.node.http_get("/metrics")
    assert (status, headers.get_content_type()) == (200, "text/plain")
    assert text.endswith("\n") and r'"a\"b\\c"' in text

    series = []
    for line in text.splitlines():
        if not line.startswith("#"):
            assert SAMPLE.fullmatch(line), line
            series.append(SAMPLE.fullmatch(line).groups())
    assert len(series) == len(set(series))
    for name in {name for name, _ in series}:
        kind = "counter" if name.endswith("_total") else "gauge"
        assert text.count(f"# HELP {name} ") == text.count(f"# TYPE {name} {kind}\n") == 1, name


def test_other_paths_are_not_found(native_lab):
    assert native_lab.node.http_get("/elsewhere")[0] == 404


def test_a_scrape_can_leave_out_the_routes(native_lab):
    native_lab.configure(f"sid add {SID} End", steer(TO_NET[4]))

    def series(query):
        text = native_lab.node.http_get(f"/metrics{query}")[2]
        return {line.split()[0] for line in text.splitlines() if not line.startswith("#")}

    whole = series("")
    routes, sids = ({name for name in whole if name.startswith(f"srbpf_{noun}_")}
                    for noun in ("route", "sid"))
    assert len(routes) == len(sids) == 3
    assert series("?omit=route") == whole - routes
    assert series("?omit=route,sid") == series("?omit=sid&omit=route") == whole - routes - sids


def test_usage_reaches_the_limit_where_more_is_refused(native_lab):
    node = native_lab.node
    native_lab.configure()
    prefixes = node.metric("srbpf_resource_used", resource="prefixes")
    limit = int(node.metric("srbpf_resource_limit", resource="domain_prefixes"))
    native_lab.configure(steer(TO_NET[4]),
                         *(f"domain add block fd00:{n:x}::/32" for n in range(limit)))
    assert node.metric("srbpf_resource_used", resource="prefixes") == prefixes + 1
    assert node.metric("srbpf_resource_used", resource="domain_prefixes") == limit
    assert f"{limit}" in node.cli("domain add block fd01::/32", check=False).stderr


def test_the_page_describes_every_family(native_lab):
    page = (ROOT / "docs/metrics.md").read_text()
    for name in re.findall(r"^# TYPE (\S+)", native_lab.node.http_get("/metrics")[2], re.M):
        stem = re.sub("_(packets_total|bytes_total|active)$", "", name)
        assert re.search(f"`({name}|{stem})[`{{]", page), name
