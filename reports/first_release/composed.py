"""Reports that 0.1.0 published. It stored their results, but of their words only a title, a headline and a standing.

They are composed once, by whichever release first opens them. What 0.1.0 chose is therefore pinned here, and is
read from the stored JSON alone. Nothing in this file follows a later release's choices.
"""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from assessment.engine import Results
from elicitation.tables import Snapshot
from elicitation.tables.rows.settings import PoolKey
from reports.blocks import Section
from reports.first_release import overview as first
from reports.first_release.report import FirstReleaseReport
from reports.model.compose import Composed
from reports.model.parts import Overview, StudyLayout

POOL: PoolKey = "geometric"
_SETTINGS = (
    "title purpose origin unit target model_risk exposure_per_year injuries_per_fatality minor_injuries_per_fatality "
    "lognormal_rates fn_intolerable fn_acceptable fn_slope mission_time probability_typical probability_regular "
    "probability_occasional probability_infrequent probability_unlikely weighting alpha robustness anonymous "
    "overconfidence truncation samples seed format"
)
# Stands for the columns that a study names itself, such as one for each percentile.
_OWN = "*"
_JUDGED = "round rationale declined entered_by"
_COLUMNS = {
    "panelists": "name email weight letter",
    "questions": "code text unit scale levels method lower upper bins target realization formula dependence",
    "parameters": "code text nominal",
    "assumptions": "code text type",
    "contributions": "code text risk",
    "sensitivities": "contribution parameter sensitivity",
    "model_runs": f"run purpose contribution {_OWN} risk failure note",
    "factors": "code text class",
    "families": "code text residual invariant",
    "precursors": "code text family mean",
    "atoms": "code text mean",
    "hazards": "code text atom none_to_minor none_to_major none_to_fatal minor_to_major minor_to_fatal major_to_fatal",
    "rule_sets": f"code text hazards {_OWN}",
    "consequences": "code text rule_set people fatal_share people_sd",
    "events": "code text value observations group",
    "scenarios": "cut_set consequence",
    "model_files": "name part content",
    "model_inputs": "input question precursor value",
    "model_sequences": "initiator sequence consequence",
    "outlier_overrides": "result question output panelist outlier group reason",
    "percentiles": f"panelist question edges chips {_OWN} {_JUDGED}",
    "ratings": f"panelist parameter uncertainty bias sensitivity {_JUDGED}",
    "assumption_ratings": f"panelist assumption probability effect {_JUDGED}",
    "scatter_ratings": f"panelist very_weak weak moderate strong very_strong extremely_strong {_JUDGED}",
    "loadings": f"panelist precursor factor level {_JUDGED}",
    "commonality": f"panelist precursor share {_JUDGED}",
    "factor_correlations": f"panelist factor_a factor_b level {_JUDGED}",
    "waiting_times": f"panelist family t95 unit rate {_JUDGED}",
    "injury_bounds": f"panelist atom p99 {_JUDGED}",
}

Json = dict[str, Any]


@dataclass(frozen=True)
class StoredByFirstRelease:
    """The run's two JSON documents, and what the list of studies said of its lead result."""

    snapshot: str
    results: str
    subject: str
    headline: str
    standing: str


class ComposedAsFirstRelease(Composed):
    def __init__(self, stored: StoredByFirstRelease) -> None:
        self._stored = stored
        self._inputs = json.loads(stored.snapshot)
        report = FirstReleaseReport(
            Snapshot.from_json(stored.snapshot),
            Results.model_validate_json(stored.results),
            lead_key=lead_key(self._inputs, json.loads(stored.results)),
            pool=POOL,
        )
        super().__init__(report, remember=True)

    @cached_property
    def overview(self) -> Overview:
        overview = first.overview(self.report)
        stored = self._stored
        findings = []
        for finding in overview.findings:
            if finding.key == overview.lead_key:
                finding = replace(finding, title=stored.subject, headline=stored.headline)
            findings.append(finding)
        return replace(overview, findings=findings, standing=stored.standing)

    def appendix(self) -> Sequence[Section]:
        return first.appendix(self.report.snapshot, super().appendix())

    def study_layout(self) -> StudyLayout:
        settings = [name for name in _SETTINGS.split() if name in self._inputs["study"]]
        columns = {table: _columns(table, self._inputs[table]) for table in _COLUMNS if table in self._inputs}
        return StudyLayout(settings, columns)

    def results_json(self) -> str:
        return self._stored.results


def lead_key(inputs: Json, results: Json) -> str:
    """The first pooled result that has a target, or else the first result."""
    found: Json = {name: results.get(name) for name in ("bias", "simulation", "risk")}
    found |= {f"models:{name}": panel for name, panel in results.get("models", {}).items()}
    found["fault_trees"] = bool(results.get("fault_trees") or any(results.get("event_trees", {}).values()))
    found |= {name: results.get(name) for name in ("covariance", "injuries")}
    found |= {f"questions:{code}": results["questions"][code] for code in _most_disputed_first(inputs, results)}
    found["classical"] = results.get("classical")
    present = [key for key, result in found.items() if result]
    for key in present:
        pooled = key.partition(":")[0] in ("bias", "risk", "models", "questions")
        if pooled and found[key].get("target") is not None:
            return key
    return present[0]


def _most_disputed_first(inputs: Json, results: Json) -> list[str]:
    panels = results.get("questions", {})

    def dispute(code: str) -> tuple[float, float]:
        panel = panels[code]
        return len(panel["outliers"]) / len(panel["panelists"]), panel["disagreement"] or math.inf

    codes = [question["code"] for question in inputs.get("questions", []) if question["code"] in panels]
    return sorted(codes, key=dispute, reverse=True)


def _columns(table: str, rows: list[Json]) -> list[str]:
    declared = _COLUMNS[table].split()
    own = sorted({column for row in rows for column in row} - (set(declared) - {_OWN}))
    if table == "percentiles":
        own = sorted(own or ["p5", "p50", "p95"], key=lambda column: float(column[1:]))
    if _OWN not in declared:
        # A run from a later release may hold further columns, and its hash needs them.
        return [*declared, *own]
    at = declared.index(_OWN)
    return [*declared[:at], *own, *declared[at + 1 :]]
