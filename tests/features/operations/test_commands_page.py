# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""docs/commands.md: its table has every noun, and leads to a page that describes it."""
import re
import subprocess

from lib.node import BUILD, ROOT

PAGE = (ROOT / "docs/commands.md").read_text()


def test_every_noun_has_its_page():
    table = PAGE.split("### Nouns")[1].split("\n#")[0]
    listed = []
    for nouns, reference in re.findall(r"^\| (`.*?) \| .*? \| (.*) \|$", table, re.M):
        pages = re.findall(r"\((\S+\.md)\)", reference) or ["commands.md"]
        text = "".join((ROOT / "docs" / page).read_text() for page in pages).replace(table, "")
        for noun in re.findall(r"`(.*?)`", nouns):
            assert re.search(rf"(^    |^#+ |`|srbpf ){noun}\b", text, re.M), noun
            listed.append(noun)
    offered = subprocess.check_output([BUILD / "srbpf", "--complete"], text=True).split()
    assert sorted(listed) == sorted(set(offered) - {"help"})
