# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A lab that carries out the steps of steps.py, and tells what its daemon shows and forwards."""
import collections
import contextlib
import json
import random
import re

from .lab import DEFAULT, OUT0, OUT1, Lab, Port, _on_one_cpu
from .node import request
from .steps import HOSTS, PORTS, probe_in, probes
from .wait import PATIENCE, wait_until

# No step touches this port, so the kernel always answers the ARP probes that mark time on it.
FENCE = Port("fence", 9, "100.64.9")
BURST = 32  # probes in flight: fewer than one NAPI poll takes, so that the fence cannot overtake
DEFAULT_ROUTES = {OUT0: "main", OUT1: 100}
NOUNS = ("srv6 mpls interface domain locator structure bridge node link template ti-lfa policy "
         "path sid route rule xconnect peer vlan label prefix-sid adj-sid peer-sid mirror-sid")
# Fields that tell of the past, and not of the present state.
HISTORY = re.compile("packets|bytes|drops|learned|compute_microseconds")


def _is_history(key, value):
    """A port's `repairs` is a count since the start, but TI-LFA's is a list of present ones."""
    return HISTORY.search(key) or key == "repairs" and isinstance(value, int)


def _without_history(value):
    if isinstance(value, dict):
        return {key: _without_history(inner) for key, inner in value.items()
                if not _is_history(key, inner)}
    return list(map(_without_history, value)) if isinstance(value, list) else value


class Churn(Lab):
    """Five ports. Nobody answers ARP or neighbour discovery, so a neighbour is static or fails."""

    def __init__(self):
        super().__init__()
        self.history = []
        self._connect()
        self.node.sysctl({"ipv6.conf.all.keep_addr_on_down": 1})
        for port in (*PORTS[3:], FENCE):
            self.plug(port)
            self.node.ip(*self.address(port))
        self._await_links()

    def _connect(self):
        self._control = self.node.connect().makefile("rwb")

    def ask(self, command, **more):
        """The daemon's reply. There are too many commands to start a client for each."""
        self._control.write(request(command, **more))
        self._control.flush()
        reply = self._control.readline()
        assert reply, f"srbpfd did not answer '{command}'"
        return json.loads(reply)

    def restart(self):
        self.history.append("restart")
        assert self.node.stop() == 0
        self.node.start()
        self._connect()

    def plug(self, port):
        super().plug(port)
        # Resolution gives up at once, and not after three seconds.
        self.node.sysctl({f"ipv{family}.neigh.{port}.{name}": value for family in (4, 6)
                          for name, value in (("retrans_time_ms", 10), ("mcast_solicit", 1))})

    def do(self, step):
        """Carry out a step, and let the daemon hear all of it before the next."""
        kind, *words = step.split()
        self.history.append(" ".join([kind, *words]))
        if getattr(self, f"_{kind}")(" ".join(words)) is False:
            self.history[-1] += "  # refused"
        if kind in ("heal", "replug") or words[0] in ("link", "addr"):
            self._await_links()
        if kind != "srbpf":
            self.ask("srv6 show")

    def _srbpf(self, command):
        return "result" in self.ask(command)

    def _thin(self, seed):
        chance = random.Random(seed)
        kept = [line for line in self.config()
                if line.startswith(("interface", "srv6", "mpls")) or chance.random() < .9]
        return "result" in self.ask("apply -", input="\n".join(kept))

    def _ip(self, *lines, where=None, options=()):
        return not (where or self.node).run("ip", *options, "-force", "-batch", "-", check=False,
                                            input="\n".join(lines) + "\n").returncode

    def _ip6(self, line):
        return self._ip(line, options=["-6"])

    def _far(self, line):
        return self._ip(line, where=self.outside)

    def _replug(self, name):
        self._far(f"link del {name}")
        self.plug(next(port for port in PORTS if port.name == name))
        self._heal(name)

    def _heal(self, name):
        port = next(port for port in PORTS if port.name == name)
        self._far(f"link set {port} up")
        self._ip(f"link set was-{port} down", f"link set was-{port} name {port}",
                 f"link set {port} up")
        self._await_links()
        self._ip(*self.address(port),
                 *(f"route replace {DEFAULT[family]} {port.via(family)} table {table}"
                   for family in DEFAULT if (table := DEFAULT_ROUTES.get(port))))

    def _await_links(self):
        """The kernel announces a carrier, and then the IPv6 addresses, from work queues."""
        def announced(link):
            if "LOWER_UP" not in link["flags"]:
                return link["operstate"] != "UP"
            return (link["operstate"] == "UP"
                    and any(address["scope"] == "link" for address in link["addr_info"])
                    and not any(address.get("tentative") for address in link["addr_info"]))

        ours = {name for port in (*PORTS, FENCE) for name in (port.name, f"was-{port}")}
        wait_until(lambda: all(announced(link) for link in self.node.ip_json("addr show")
                               if link["ifname"] in ours),
                   "the kernel to announce its links")

    def _fail_absent_neighbors(self):
        """Otherwise the daemon finds out in its own time, which may be after we have looked."""
        static = {(row["dst"], row["dev"]) for row in self.node.ip_json("neigh show nud permanent")}
        self._ip(*(f"neigh replace {address} dev {port} use" for port in PORTS for host in HOSTS
                   for address in port.host(host).values() if (address, port.name) not in static))
        self._await_neighbors()

    def _await_neighbors(self):
        wait_until(lambda: not self.node.ip_json("neigh show nud incomplete"), "resolution to end")

    def config(self):
        return [row["line"] for row in self.ask("config show --secrets")["result"]]

    def _shown(self):
        shown = {"config show": self.config(), "fault": self.ask("status")["result"]["fault"]}
        for noun in NOUNS.split():
            rows = _without_history(self.ask(f"{noun} show")["result"])
            for index, row in enumerate(rows if isinstance(rows, list) else [rows]):
                shown[f"{noun} show, row {index}"] = row
        return shown

    def _collect(self):
        """All that leaves for the frames sent so far, by the method of `Lab.exchange_frames`."""
        sent = self._probe(FENCE)
        self.ask("srv6 show")
        return sent + self._probe(FENCE) + self.receive()

    def _forwarded(self):
        with _on_one_cpu():
            self._collect()  # what the kernel held back from an earlier look
            sent = []
            for index, (_, port, frame) in enumerate(probes(), 1):
                with contextlib.suppress(OSError):  # the link is down or gone
                    self.send_frames(frame, into=port)
                if index % BURST == 0 or index == len(probes()):
                    sent += self._collect()
        forwarded = collections.defaultdict(list)
        for one in sent:
            if name := probe_in(one.frame):
                forwarded[f"probe {name}"].append(repr(one))
        return {name: sorted(frames) for name, frames in forwarded.items()}

    def observe(self):
        """What the daemon does with each probe, and then each row that it shows, by name."""
        forwarded = self._forwarded()
        self._await_neighbors()  # that the probes asked for
        return {**forwarded, **self._shown()}

    def observe_at_rest(self):
        """The same, once no next hop awaits resolution and three looks in a row agree."""
        looks = collections.deque(maxlen=3)

        def at_rest():
            looks.append(self.observe())
            return looks.count(looks[0]) == 3 and "unresolved" not in repr(looks[0])

        self._fail_absent_neighbors()
        try:
            wait_until(at_rest, "the daemon to come to rest", timeout=4 * PATIENCE)
        except TimeoutError as error:
            raise TimeoutError(f"{error}:\n{differences(looks[-2], looks[-1])}", *(
                row for row in looks[-1].values() if "unresolved" in repr(row))) from None
        return looks[0]


def differences(before, after):
    """What differs between two observations, as text."""
    return "".join(f"{name}\n  before: {before.get(name)}\n  after:  {after.get(name)}\n"
                   for name in {**before, **after} if before.get(name) != after.get(name))
