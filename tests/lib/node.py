# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A namespace that runs srbpfd, and the ways to talk to it."""
import collections
import contextlib
import http.client
import json
import os
import re
import signal
import socket
import tempfile
from pathlib import Path

from . import bpf
from .namespace import Namespace
from .wait import PATIENCE, wait_until

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SRBPF_BUILD", ROOT / "build")).resolve()
METRICS_HOST, METRICS_PORT = "127.0.0.1", 9986


def request(command, **more):
    """A command as the control socket takes it."""
    return json.dumps({"words": command.split(), **more}).encode() + b"\n"


class Node(Namespace):
    """A router. Commands are strings, as an operator would type them after `srbpf`."""

    def __init__(self):
        for program in "srbpfd", "srbpf":
            if not (BUILD / program).exists():
                raise FileNotFoundError(f"no {BUILD / program}: run make, or set SRBPF_BUILD")
        super().__init__()
        self.dir = Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="srbpf-")))
        self.control, self.state = self.dir / "sock", self.dir / "state"
        self.config, self.log = self.dir / "srbpf.conf", self.dir / "log"
        self.config.touch()
        self.log.touch()
        self.program, self.daemon, self.ready = BUILD / "srbpfd", None, False
        self.wrapper = []  # a command that runs the daemon
        self.sysctl({"ipv4.ip_forward": 1, "ipv6.conf.all.forwarding": 1,
                     "ipv4.conf.all.rp_filter": 0, "ipv4.conf.default.rp_filter": 0})

    @property
    def daemon_argv(self):
        return [self.program, "--socket", self.control, "--state", self.state,
                "--config", self.config, "--metrics", f"{METRICS_HOST}:{METRICS_PORT}"]

    @property
    def running(self):
        return self.daemon is not None and self.daemon.poll() is None

    def start(self, meanwhile=lambda: None):
        """Return once the daemon answers, having called `meanwhile` again and again till then."""
        def answers():
            meanwhile()
            if not self.running:
                raise RuntimeError(f"srbpfd stopped:\n{self.log.read_text()[-2000:]}")
            return self.control.exists() and self.cli("status", check=False).returncode == 0

        with self.log.open("a") as log:
            self.daemon = self.spawn(*self.wrapper, *self.daemon_argv, stdout=log, stderr=log)
        wait_until(answers, "srbpfd to answer", timeout=4 * PATIENCE)
        self.ready = True
        return self

    def stop(self, how=signal.SIGTERM):
        """Return the daemon's exit status."""
        self.ready = False
        self.daemon.send_signal(how)
        return self.daemon.wait(PATIENCE)

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        self.start()

    @contextlib.contextmanager
    def paused(self):
        """The daemon does not run for the length of a `with`."""
        self.daemon.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.daemon.send_signal(signal.SIGCONT)

    def cli(self, command, check=True):
        return self.run(BUILD / "srbpf", "--socket", self.control, *command.split(), check=check)

    def connect(self):
        """A connection to the control socket, as a controller would make one."""
        connection = socket.socket(socket.AF_UNIX)
        self.cleanup.enter_context(connection).settimeout(4 * PATIENCE)
        connection.connect(str(self.control))
        return connection

    def json(self, command):
        return json.loads(self.cli(f"-j {command}").stdout)

    def show(self, noun, **fields):
        """The one object with these fields: show("sid", sid="fc00::1")."""
        rows = self.json(f"{noun} show")
        found = [row for row in rows if fields.items() <= row.items()]
        assert len(found) == 1, f"want one {noun} with {fields} in {rows}"
        return found[0]

    def traffic(self, noun, **fields):
        """The packets and bytes of a SID or a route."""
        row = self.show(noun, **fields)
        return row["packets"], row["bytes"]

    def apply(self, lines, options="", check=True):
        """Make `lines` the whole configuration."""
        path = self.dir / "applied.conf"
        path.write_text("".join(f"{line}\n" for line in lines))
        return self.cli(f"apply {path} {options}", check=check)

    def drops(self):
        """Packets by drop reason. Subtract an earlier reading to get what happened since."""
        return +collections.Counter({row["reason"]: row["packets"]
                                     for row in self.json("stats")["drops"]})

    def http_get(self, path):
        """The status, the headers and the body of the exporter's answer."""
        connection = http.client.HTTPConnection(METRICS_HOST, METRICS_PORT, timeout=PATIENCE)
        try:
            with self.entered():
                connection.request("GET", path)
            response = connection.getresponse()
            return response.status, response.headers, response.read().decode()
        finally:
            connection.close()

    def metric(self, name, **labels):
        """The value of the one sample of `name` with these labels."""
        text = self.http_get("/metrics")[2]
        found = [line for line in text.splitlines() if re.match(rf"{name}[{{ ]", line)
                 and all(f'{key}="{value}"' in line for key, value in labels.items())]
        assert len(found) == 1, f"want one {name} with {labels} in\n{text}"
        return float(found[0].split()[-1])

    def sync(self):
        """The daemon takes in all that the kernel has told it before it answers a command."""
        self.cli("status")

    def programs(self, name):
        """The ids of the first programs on an interface, under "xdp" and "tc"."""
        attached = json.loads(self.run("bpftool", "-j", "net", "show", "dev", name).stdout)[0]
        found = {hook: program.get("id") or program["prog_id"]
                 for hook in ("xdp", "tc") for program in reversed(attached[hook])
                 if program.get("kind", "clsact/ingress") == "clsact/ingress"}
        with self.entered():
            tcx = bpf.tcx_programs(name)
        return {**found, "tc": tcx[0]} if tcx else found
