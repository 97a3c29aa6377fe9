"""Invented decisions, and everything that their page says."""

import math
from dataclasses import replace

from assessment.engine import assess
from elicitation.anonymity.letters import for_readers
from reports.blocks import Figure, Table, View
from reports.model.compose import Composed
from reports.report import Report
from tests.reports.documents import table
from tests.support import study_of

# The 95th percentile of a standard normal.
Z95 = 1.6448536269514722
AGREEING = {"A": 0.01, "B": 0.01, "C": 0.01}
SIGMA = math.log(2) / Z95
# Of the product of two lognormals with medians 0.01 and 0.1. It is 0.001194.
MEAN = 0.001 * math.exp(SIGMA**2)
VALUED = {"harm_value": 1e8, "currency": "£"}
TRIP = ("TRIP", 20_000, 0.25)
DIVIDED = {"A": 0.001, "B": 0.0012, "C": 0.01, "D": 0.1}
TWO = [("BUND", 15_000, 0.6), ("TRIP", 150_000, 0.1)]


def fire(medians=AGREEING, options=(), target="", factor=2, formula="LEAK*IGNITE", questions=(), **settings):
    """Each panelist gives a median for LEAK, and 0.1 for IGNITE. The 95th percentiles are `factor` times those.

    An option is its code, its cost, its factor on LEAK and perhaps its position. Its text is "Fit" and its code.
    """
    answers = []
    for name, median in medians.items():
        answers += [[name, code, at / factor, at, at * factor] for code, at in (("LEAK", median), ("IGNITE", 0.1))]
    tables = settings.pop("tables", {})
    words = settings.pop("words", "")
    if options:
        lines = [[code, f"Fit {words}{code}", cost, *(place or [""])] for code, cost, _, *place in options]
        tables["options"] = table(["code", "text", "cost", "position"], *lines)
        effects = [[code, "LEAK", effect] for code, _, effect, *_ in options if effect != ""]
        if effects:
            tables["option_effects"] = table(["option", "input", "factor"], *effects)
    return study_of(
        study=table(["key", "value"], ["lead_result", "questions:FIRE"], *settings.items()),
        questions=table(
            ["code", "text", "unit", "scale", "formula", "target"],
            ["LEAK", "How often does it leak?", "per year", "log", "", ""],
            ["IGNITE", "How likely is ignition?", "", "log", "", ""],
            *([code, "", "", "log", "", ""] for code in questions),
            ["FIRE", "Frequency of fire", "per year", "log", formula, target],
        ),
        percentiles=table(["panelist", "question", "p5", "p50", "p95"], *answers),
        **tables,
    )


def plain(text):
    return text.replace("\N{NARROW NO-BREAK SPACE}", " ").replace("\N{NO-BREAK SPACE}", " ")


class Page:
    """The page that leads the report."""

    def __init__(self, snapshot, samples=10_000, seed=1):
        snapshot = for_readers(snapshot)
        self.report = Report(snapshot, assess(snapshot, samples=samples, seed=seed))
        self.decision = self.report.results.decision
        self.content = Composed(self.report)
        self.finding = self.content.overview.lead
        self.badge = (self.finding.standing, self.finding.region)
        self.headline = plain(self.finding.headline)
        self.says = {point.title: plain(point.text) for point in self.finding.statements}
        self.figures = {each.label: plain(each.value) for each in self.finding.key_figures}
        self.warnings = [plain(warning) for warning in self.finding.warnings]
        self.sections = {each.anchor: each for each in self.content.detail(self.finding.key, View()).sections}
        shown = replace(self.finding, verdict_label="")
        self.everything = f"{shown} {self.sections}".replace("\\u202f", " ").replace("\\xa0", " ")

    def rows(self, anchor, at=0):
        """Of one of a section's tables, by their first cells."""
        blocks = [block.table if isinstance(block, Figure) else block for block in self.sections[anchor].blocks]
        found = [block for block in blocks if isinstance(block, Table)][at]
        return {plain(row[0]): dict(zip(found.head, map(plain, row), strict=True)) for row in found.rows}
