"""The formatter never breaks a line of inline content, so the templates' width is checked here."""

from pathlib import Path

import frontend

TEMPLATES = Path(frontend.__file__).parent / "templates"
LONGEST_LINE = 120


def test_no_template_has_a_long_line():
    paths = sorted(TEMPLATES.rglob("*.html"))
    too_long = [
        f"{path.relative_to(TEMPLATES)}:{number}"
        for path in paths
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1)
        if len(line) > LONGEST_LINE
    ]
    assert paths
    assert too_long == []
