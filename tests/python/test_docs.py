"""The manual's code is the code that CI runs."""

import re
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_each_first_call_is_part_of_its_example():
    page = (ROOT / "docs/clients.md").read_text()
    calls = re.findall(r"```\w+\n([^`]*)```\n\nFrom \[`.*?`\]\(\.\./(.*?)\)", page)
    assert len(calls) == 5
    for code, path in calls:
        example = (ROOT / path).read_text()
        assert any(textwrap.indent(code, indent) in example for indent in ("", "\t", " " * 4)), path
