# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The man pages, and completion in a real bash."""
import os
import pty
import re
import select
import subprocess

import pytest

from lib.node import BUILD, ROOT
from lib.wait import PATIENCE

PROMPT, SHOW_LINE, CLEAR_LINE = "ready> ", "\x0f", "\x15"
BASHRC = f"""
source /usr/share/bash-completion/bash_completion
source {ROOT}/packaging/srbpf.bash
PS1='{PROMPT}' HISTFILE=
bind -x '"\\C-o": printf "<<%s>>" "$READLINE_LINE"'
"""


def output(*argv):
    return subprocess.check_output(argv, text=True)


def rendered(page):
    path = BUILD / "man" / page
    subprocess.run(["make", "-s", f"BUILD={BUILD}", os.path.relpath(path, ROOT)
                    if path.is_relative_to(ROOT) else path], cwd=ROOT, check=True)
    result = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=2000n", path],
                            capture_output=True, text=True, check=True)
    assert result.stderr == "" and "@" not in result.stdout
    return " ".join(result.stdout.split())


def test_the_man_pages_have_all_that_the_help_has():
    page = rendered("srbpf.8")
    nouns = output(BUILD / "srbpf", "--complete").split()
    assert {"sid", "apply"} < set(nouns)
    for words in *([noun] for noun in nouns), ["route", "get"]:
        for line in output(BUILD / "srbpf", "help", *words).splitlines():
            assert " ".join(re.sub("^(usage|example):", "", line).split()) in page
    for program, text in ("srbpf", page), ("srbpfd", rendered("srbpfd.8")):
        for flag in re.findall(r"--[a-z]+", output(BUILD / program, "--help")):
            assert flag in text


def test_the_example_in_the_man_page_applies(native_lab):
    example = re.search(r"^\.EX\n(.*)\n\.EE", (ROOT / "packaging/man/srbpf.conf.5.in").read_text(),
                        re.M | re.S)[1].splitlines()
    assert all(line in rendered("srbpf.conf.5") for line in example)
    native_lab.node.apply(example, "--dry-run")


@pytest.fixture
def tab(native_lab, tmp_path):
    """Types a line and Tab into an interactive bash on the node, and returns what the line is."""
    node = native_lab.node
    (tmp_path / "rc").write_text(BASHRC)
    keyboard, terminal = pty.openpty()
    bash = node.spawn("bash", "--rcfile", "rc", "-i", cwd=tmp_path, start_new_session=True,
                      stdin=terminal, stdout=terminal, stderr=terminal,
                      env={"PATH": f"{BUILD}:/usr/bin:/bin", "TERM": "dumb",
                           "INPUTRC": "/dev/null", "SRBPF_SOCKET": str(node.control)})

    def read_until(pattern):
        screen = ""
        while not (found := re.search(pattern, screen)):
            assert select.select([keyboard], [], [], PATIENCE)[0], screen
            screen += os.read(keyboard, 4096).decode()
        return found

    def press(line):
        os.write(keyboard, f"{CLEAR_LINE}{line}\t{SHOW_LINE}".encode())
        return read_until("<<(.*)>>")[1]

    read_until(PROMPT)
    yield press
    bash.kill()
    os.close(keyboard)
    os.close(terminal)


def test_completion(native_lab, tab, tmp_path):
    native_lab.configure("sid add fc00:0:1::77 End", "policy add gold color 1 endpoint ::",
                         'locator add "$(touch ran) \\"x" fc00:0:1::/48')
    (tmp_path / "pe1.conf").touch()
    # What is typed, a bar, and what Tab adds.
    for case in [
        "srbpf interf|ace ", "srbpf -j help interf|ace ", "srbpf --js|on ", "srbpf sid repl|ace ",
        "srbpf interface add in|0 ", "srbpf interface add eth0 ro|le ",
        "srbpf interface add eth0 role e|dge ", "srbpf interface add eth0 role edge ro|",
        "srbpf interface add eth0 transit hmac |required ", "srbpf interface del eth0 ro|",
        "srbpf sid add a|uto ", "srbpf sid add fc00::1 End.DT46 tab|le ",
        "srbpf sid add fc00::1 End.B6.Encaps.|Red ", "srbpf sid add fc00::1 uN flavors psp,usd| ",
        "srbpf sid add fc00::1 End flavors psp,n|ext-csid ",
        "srbpf sid add fc00::1 End.X via fe80::1 dev out0 vi|a ",
        "srbpf sid add fc00::1 End.X via fe80::1 dev out|", "srbpf sid del fc00:0|:1::77 ",
        "srbpf route add 10.0.0.0/8 policy g|old ", "srbpf route get 10.0.0.1 |table ",
        "srbpf path add g|old ", r"srbpf locator del |\$\(touch\ ran\)\ \"x ",
        "srbpf apply pe|1.conf ", "srbpf apply pe1.conf --d|ry-run ", "srbpf nonsense |",
        "srbpf --socket /nowhere sid del |", "srbpfd --det|ach ", "srbpfd --config pe|1.conf ",
    ]:
        assert tab(case.split("|")[0]) == case.replace("|", "")
    assert tab("srbpf SID add ::1 end.dtm") == "srbpf SID add ::1 End.DTM "
    assert not (tmp_path / "ran").exists()
