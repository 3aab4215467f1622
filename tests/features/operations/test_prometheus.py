# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Debian's Prometheus scrapes the demo, with the configuration, rules and dashboard that ship."""
import contextlib
import json
import os
import re
import shutil
import subprocess
import urllib.parse

from lib.namespace import Namespace
from lib.node import BUILD, ROOT
from lib.wait import PATIENCE, wait_until

MONITORING = ROOT / "monitoring"
ODD_NAME = 'a "b" \\n {c},é'
DEMO = """
for part in network checks scenarios/failover; do source scripts/lab/$part.sh; done
lab_create
trap lab_remove EXIT
scenario_build >&2
wait_until "both paths" all_paths_are_valid
echo "$lab" && read -r
"""
# What the dashboard shows and the scenario lacks.
MORE = """
mpls set srgb 16000-23999
label add 100 pop
prefix-sid add 10.9.0.1/32 index 1
bridge add lan
feed add bgp peer 10.0.1.2 local-as 64512 router-id 10.0.1.1 passive
"""

# For each alert, its series at one sample a minute: when it must fire, and when it must not.
DROPS = 'srbpf_drops_total{reason="%s"}'
FALLS, BLINKS = "1x5 0x15", "1x19 0"
ALERTS = {
    "Down": {'up{job="srbpf"}': (FALLS, BLINKS), 'up{job="other"}': (FALLS, FALLS)},
    "DataplaneBehind": {"srbpf_dataplane_synced": (FALLS, BLINKS)},
    "InterfaceInactive": {"srbpf_interface_active": (FALLS, BLINKS)},
    "InterfaceFaulty": {"srbpf_interface_faulty": ("0x19 1", "1x5 0x15")},
    "HooksContested": {"srbpf_interface_repairs_total": ("0+1x20", "90x17 91+1x2")},
    "SidsInactive": {'srbpf_sid_active{sid="1"}': (FALLS, BLINKS),
                     'srbpf_sid_active{sid="2"}': (FALLS, "1x20")},
    "RoutesInactive": {"srbpf_route_active": (FALLS, BLINKS)},
    "PolicyInvalid": {"srbpf_policy_active": (FALLS, BLINKS)},
    "SbfdDown": {"srbpf_sbfd_up": (FALLS, BLINKS)},
    "SbfdFlapping": {"srbpf_sbfd_failures_total": ("0+1x20", "90x17 91+1x2")},
    "PathLoss": {"srbpf_stamp_sent_total": ("0+600x20", "0+600x20"),
                 "srbpf_stamp_lost_total": ("0+7x20", "0+5x20")},
    "FeedDown": {"srbpf_feed_active": (FALLS, BLINKS)},
    "TableNearlyFull": {"srbpf_resource_used": ("91x20", "89x20"),
                        "srbpf_resource_limit": ("100x20", "100x20")},
    "CannotForward": {DROPS % "no_neighbor": ("0+70x20", "0+50x20"),
                      DROPS % "hop_limit": ("0+999x20", "0+999x20")},
    "RefusingTraffic": {DROPS % "hmac_mismatch": ("0+70x20", "0+50x20")},
    "SlowPathOverloaded": {DROPS % "slow_path_busy": ("0+70x20", "0+50x20")},
    "InternalError": {DROPS % "internal": ("0x15 1x4", "0 1x19")},
}


def promtool(*words, **options):
    result = subprocess.run(["promtool", *words], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr


def test_each_alert_fires_and_holds_its_peace(tmp_path):
    rules = MONITORING / "alerts.yml"
    assert re.findall(r"alert: Srbpf(\w+)", rules.read_text()) == list(ALERTS)
    tests = [{
        "name": f"{name}, {'quiet' if quiet else 'firing'}",
        "interval": "1m",
        "input_series": [{"series": series, "values": values[quiet]}
                         for series, values in inputs.items()],
        "promql_expr_test": [{
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "20m",
            "exp_samples": [] if quiet else [{"labels": f'{{alertname="Srbpf{name}"}}',
                                              "value": 1}]}],
    } for name, inputs in ALERTS.items() for quiet in (False, True)]
    (tmp_path / "test.yml").write_text(json.dumps({"rule_files": [str(rules)], "tests": tests}))
    promtool("test", "rules", tmp_path / "test.yml")


def test_the_rules_name_reasons_that_exist():
    reasons = re.findall(r'X\(\w+, "(\w+)"', (ROOT / "include/reasons.h").read_text())
    named = "|".join(re.findall(r'reason=~?"(.*?)"', (MONITORING / "alerts.yml").read_text()))
    for pattern in named.split("|"):
        assert any(re.fullmatch(pattern, reason) for reason in reasons), pattern


class Demo:
    """The failover scenario, with Prometheus beside the daemon of pe1."""

    def __init__(self, cleanup, directory):
        shell = cleanup.enter_context(subprocess.Popen(
            ["bash", "-ec", DEMO], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            text=True, env={**os.environ, "SRBPF_BUILD": str(BUILD)}))
        self.name = shell.stdout.readline().strip()
        assert self.name, "the demo did not come up"
        self.launcher = cleanup.enter_context(Namespace())

        shutil.copy(MONITORING / "alerts.yml", directory)
        (directory / "prometheus.yml").write_text(
            (MONITORING / "prometheus.yml").read_text().replace("15s", "500ms"))
        self.launcher.spawn(*self.argv("pe1"), "prometheus", "--config.file=prometheus.yml",
                            "--storage.tsdb.path=data", "--web.listen-address=127.0.0.1:9090",
                            "--log.level=warn", cwd=directory)

    def argv(self, node):
        return "nsenter", f"--net=/run/netns/{self.name}-{node}"

    def srbpf(self, node, *words):
        self.launcher.run(BUILD / "srbpf", "--socket", f"/run/{self.name}/{node}.sock", *words)

    def get(self, url):
        """The body, or None while the server is starting."""
        result = self.launcher.run(*self.argv("pe1"), "curl", "--silent", "--noproxy", "*",
                                   "--write-out", "%{http_code}", url, check=False)
        body, status = result.stdout[:-3], int(result.stdout[-3:])
        assert status in (0, 200, 503), body
        return body if status == 200 else None

    def api(self, path, **parameters):
        text = self.get(f"127.0.0.1:9090/api/v1/{path}?{urllib.parse.urlencode(parameters)}")
        return text and json.loads(text)["data"]

    def query(self, expression):
        """Its samples that are numbers."""
        answer = self.api("query", query=expression) or {"result": []}
        return [sample for sample in answer["result"] if sample["value"][1] != "NaN"]

    def rules(self):
        return self.api("rules")["groups"][0]["rules"]

    def alerting(self):
        return {rule["name"].removeprefix("Srbpf") for rule in self.rules() if rule["alerts"]}


def dashboard_queries(demo):
    dashboard = json.loads((MONITORING / "grafana.json").read_text())
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)",
                                 dashboard["templating"]["list"][1]["query"]).groups()
    instance, = demo.api(f"label/{label}/values", **{"match[]": metric})
    return {target["expr"].replace("$instance", instance).replace("$__rate_interval", "1m"):
            set(re.findall(r"{{(\w+)}}", target.get("legendFormat", "")))
            for panel in dashboard["panels"] for target in panel["targets"]}


def test_prometheus_scrapes_the_demo(tmp_path):
    with contextlib.ExitStack() as cleanup:
        demo = Demo(cleanup, tmp_path)
        for line in MORE.strip().splitlines():
            demo.srbpf("pe1", *line.split())
        demo.srbpf("pe1", "policy", "add", ODD_NAME, "color", "99", "endpoint", "::")
        promtool("check", "metrics", input=demo.get("127.0.0.1:9986/metrics"))
        wait_until(lambda: demo.query("srbpf_build_info"), "a scrape", timeout=4 * PATIENCE)

        # Three that arrive, and one that is dropped. On a busy machine S-BFD may fail both paths.
        wait_until(lambda: demo.launcher.run(*demo.argv("h1"), "ping", "-c3", "-i0.01", "-w2",
                                             "10.0.2.2", check=False).returncode == 0, "the pings")
        demo.launcher.run(*demo.argv("h1"), "ping", "-c1", "-t1", "10.0.2.2", check=False)
        wait_until(lambda: demo.query('srbpf_route_packets_total{prefix="10.0.2.0/24"} >= 3'),
                   "the pings to be counted")
        assert [sample["metric"]["name"] for sample in demo.query("srbpf_policy_active == 0")
                if sample["metric"]["name"] != "gold"] == [ODD_NAME]

        for query, legend in dashboard_queries(demo).items():
            samples = wait_until(lambda: demo.query(query), f"data for {query}")
            assert legend <= samples[0]["metric"].keys(), query
        # What an alert compares must be there, with the labels that its text names.
        for rule in demo.rules():
            compared = re.fullmatch(r"(.*) (==|>) [\d.]+", rule["query"])[1]
            samples = wait_until(lambda: demo.query(compared), f"data for {compared}")
            named = set(re.findall(r"\$labels\.(\w+)", str(rule["annotations"])))
            assert rule["health"] == "ok" and named <= samples[0]["metric"].keys(), rule

        due = {"PolicyInvalid", "FeedDown", "SbfdDown", "PathLoss", "InterfaceInactive",
               "SidsInactive", "RoutesInactive"}
        assert not demo.alerting() & {"Down", "InterfaceInactive", "SidsInactive"}
        demo.srbpf("north", "sid", "del", "fc00:0:a:1::")
        for line in ("interface add absent role core", "sid add fc00:0:1:9:: End.DT4 table absent",
                     "route add 10.9.0.0/16 table absent segments fc00:0:2::"):
            demo.srbpf("pe1", *line.split())
        wait_until(lambda: due <= demo.alerting(), f"the alerts {due}")
        assert "<error" not in json.dumps(demo.api("alerts"), ensure_ascii=False)
