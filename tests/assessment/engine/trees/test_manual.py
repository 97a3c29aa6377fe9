"""The examples in docs/fault-trees.md, run as they stand on the page."""

import re

from assessment.engine.trees import compile_model, point_outputs
from elicitation.tables.files import File
from elicitation.tables.openpsa import read_model
from tests.support import ROOT, close


def examples(language):
    page = (ROOT / "docs/fault-trees.md").read_text("utf-8")
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_the_python_examples_print_what_the_page_says(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(examples("python")), {})
    point, sampled, in_blocks = map(float, capsys.readouterr().out.split())
    assert point == close(0.0010612387817)
    assert sampled == close(0.00106, rel=0.01)
    assert in_blocks == close(sampled)


def test_the_opening_model_has_the_stated_probability():
    (xml,) = examples("xml")
    model = read_model([File("pumps.xml", xml.encode())])
    assert point_outputs(compile_model(model)) == {"NoFlow": close(0.0034975)}
