"""Standard families fitted to one of a panel's distributions, for use in other tools."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr

from assessment.engine.panel import Member
from assessment.engine.panel.pools import Pool
from elicitation.fitting.families import Fit, NoFit, fit_all
from elicitation.fitting.parametric import DEGREES_OF_FREEDOM, FAMILIES
from elicitation.fitting.scales import Scale
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.formats.writer import csv_bytes
from elicitation.tables.problems import suggestion
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import OptionalNumber, choice, whole
from elicitation.tables.rows.questions import level_column
from elicitation.text.wording import digits_for, listing, ordinal, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Table, View
from reports.charts.axes import Axis
from reports.charts.shapes import Curve, Curves, Ink, Key
from reports.panel.topic import PanelTopic

MAX_SAMPLES = 100_000
# For distributions that nobody stated at levels of their own: the full spread, and simulated ones.
_LEVELS = np.array([5.0, 10, 25, 50, 75, 90, 95])
_MAX_STATED = 50
_INKS = dict(
    zip(FAMILIES, (Ink.PANELIST, Ink.REFERENCE, Ink.CONSENSUS, Ink.SPREAD, Ink.OUTLIER, Ink.EXTRA), strict=True)
)


class FitOptions(Record):
    """What to fit, and what to sample from it."""

    who: str = Field("", description="consensus, spread, agreed or panelist:NAME. The default is the consensus.")
    lower: OptionalNumber = Field(None, description="With `upper`, the bounds of a beta on a log or linear scale.")
    upper: OptionalNumber = None
    family: Annotated[str, choice("best", *FAMILIES)] = Field(
        "best", description=f"best, {listing(list(FAMILIES), 'or')}."
    )
    samples: Annotated[int, whole(1, MAX_SAMPLES)] = 10_000
    seed: Annotated[int, whole(0, 2**31 - 1)] = 1

    @model_validator(mode="after")
    def _rising_bounds(self) -> Self:
        if (self.lower is None) != (self.upper is None):
            raise ValueError("Give both bounds for the beta, or neither.")
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise ValueError("The lower bound must be below the upper bound.")
        return self


def choices(topic: PanelTopic) -> dict[str, str]:
    """The values of `who`, with their labels."""
    panel = topic.panel
    pools = {"consensus": "Consensus", "spread": "Full spread"} if len(panel.panelists) > 1 else {}
    agreed = {"agreed": "Agreed answer"} if panel.agreed else {}
    return pools | agreed | {f"panelist:{name}": name for name in panel.panelists}


@dataclass
class Fitting:
    topic: PanelTopic
    options: FitOptions

    def __post_init__(self) -> None:
        known = choices(self.topic)
        self.who = self.options.who or next(iter(known))
        if self.who not in known:
            message = f"This result has no distribution “{self.who}”.{suggestion(self.who, known)}"
            raise InputError.of(message, column="who")
        self.label = known[self.who]

    @cached_property
    def stated(self) -> dict[float, float]:
        """The percentiles to fit, by level."""
        panel = self.topic.panel
        if self.who == "spread":
            pool = Pool([member.distribution(panel.scale) for member in panel.panelists.values()])
            levels, y = _LEVELS, pool.mixture_transformed(_LEVELS / 100)
        else:
            pools: Mapping[str, Member | None] = {"consensus": panel.geometric, "agreed": panel.agreed}
            member = pools.get(self.who) or panel.panelists[self.who.removeprefix("panelist:")]
            levels, y = np.round(100 * ndtr(member.z), 6), np.array(member.y)
            if len(levels) > _MAX_STATED:
                levels, y = _LEVELS, Pool([member.distribution(panel.scale)]).mixture_transformed(_LEVELS / 100)
        # Fourteen digits undo the rounding of exp(ln x).
        values = np.maximum.accumulate([float(f"{value:.14g}") for value in panel.scale.inverse(y)])
        return dict(zip(levels.tolist(), values.tolist(), strict=True))

    @cached_property
    def outcomes(self) -> list[Fit | NoFit]:
        lower, upper = self.options.lower, self.options.upper
        bounds = None if lower is None or upper is None else (lower, upper)
        if not np.isfinite(list(self.stated.values())).all():
            return [NoFit(family, "A percentile is too large to compute with.") for family in FAMILIES.values()]
        return fit_all(self.stated, self.topic.panel.scale, bounds)

    @cached_property
    def fits(self) -> list[Fit]:
        """The best first. Among equals, a family on the panel's own scale leads."""
        found = [each for each in self.outcomes if isinstance(each, Fit)]
        return sorted(found, key=lambda each: (round(each.error, 6), each.family.scale is not each.scale))

    def headline(self) -> str:
        if not self.fits:
            return "No family can be fitted to these percentiles."
        best = self.fits[0]
        if len(equals := [each.family.name for each in self.fits if each.error - best.error < 1e-6]) > 1:
            return f"{listing(equals)} fit equally well, with an error of {_points(best.error)} percentage points."
        return f"{best.family.name} fits best, with an error of {_points(best.error)} percentage points."

    def warnings(self) -> list[str]:
        found = [f"{best.family.name}: {remark}" for best in self.fits[:1] for remark in best.remarks]
        if self.fits and len(self.stated) == 2:
            found.append("Any family can pass through two percentiles, so they say nothing of which is right.")
        if self.topic.result == "questions" and self.topic.snapshot.study.overconfidence and self.who != "agreed":
            found.append("The percentiles are those after the adjustment for overconfidence.")
        return found

    def sections(self, view: View) -> list[Section]:
        sections = []
        if self.fits:
            sections.append(Section("fits", "Stated and fitted percentiles", [self._figure(view), self._comparison()]))
        reasons: dict[str, list[str]] = {}
        for each in self.outcomes:
            if isinstance(each, NoFit):
                reasons.setdefault(each.reason, []).append(each.family.name)
        blocks: list[Block] = [self._parameters()] if self.fits else []
        if reasons:
            blocks.append(Points([Point(f"Not fitted: {listing(names)}", why) for why, names in reasons.items()]))
        return [*sections, Section("families", "The families", blocks)]

    def parameters_file(self) -> File:
        """One row for each family, the best first. Those that cannot be fitted give the reason."""
        names = list(dict.fromkeys(name for each in self.fits for name in each.parameters))
        start = [self.topic.code or self.topic.title, self.topic.unit, self.label]
        lines: list[list[Any]] = [
            ["result", "unit", "who", "family", "error", *names, *map(level_column, self.stated), "remarks"],
            [*start, "stated", None, *(None for _ in names), *self.stated.values(), None],
        ]
        for each in self.fits:
            numbers = [each.error, *map(each.parameters.get, names), *(value for _, value in each.percentiles)]
            lines.append([*start, each.family.key, *numbers, " ".join(each.remarks)])
        blanks = [None] * (1 + len(names) + len(self.stated))
        lines += [[*start, each.family.key, *blanks, each.reason] for each in self.outcomes if isinstance(each, NoFit)]
        return File(self._file_name("parameters"), csv_bytes(lines))

    def samples_file(self) -> File:
        """One column of independent draws from the chosen family. The same seed gives the same file."""
        options = self.options
        wanted = [each for each in (*self.fits, *self.outcomes) if options.family in ("best", each.family.key)]
        if isinstance(chosen := wanted[0], NoFit):
            raise InputError.of(f"{chosen.family.name} cannot be fitted. {chosen.reason}", column="family")
        # Files for different results get different streams, or a model that reads two would correlate them fully.
        stream = [options.seed, *f"{self.topic.key}\n{self.who}".encode()]
        sample = chosen.sample(options.samples, np.random.default_rng(stream))
        lines = [[chosen.family.key], *([value] for value in sample.tolist())]
        return File(self._file_name(f"{chosen.family.key}-samples"), csv_bytes(lines))

    def _file_name(self, content: str) -> str:
        subject = re.sub(r"[\W_]+", "-", f"{self.topic.code or self.topic.result} {self.label}".lower())
        return f"{subject[:80].strip('-') or 'fit'}-{content}.csv"

    def _number(self, value: float) -> str:
        return rounded(value, digits_for(self.stated.values()))

    def _figure(self, view: View) -> Figure:
        values, scale = list(self.stated.values()), self.topic.panel.scale
        can_be_log = values[0] > 0
        log = can_be_log and (scale is Scale.LOG or values[-1] > 300 * values[0] if view.log is None else view.log)
        label = self.topic.unit or ("probability" if scale is Scale.PROBABILITY else "value")
        axis = Axis.around(label + " (log axis)" * log, values, log, pad=0.25)
        x = axis.grid(161)
        x = x[(x >= 0) & (x <= 1)] if scale is Scale.PROBABILITY else x
        curves = [
            Curve(each.family.name, _INKS[each.family.key], x.tolist(), each.cdf(x).tolist()) for each in self.fits
        ]
        keys = [Key("Stated", Ink.REFERENCE, "dot"), *(Key(curve.label, curve.ink) for curve in curves)]
        dots = Curve("Stated", Ink.REFERENCE, values, [level / 100 for level in self.stated], dots=True)
        chart = Curves(axis, Axis("chance of a lower value", -0.01, 1.01, percent=True), [*curves[::-1], dots], keys)
        rows = [
            [self._number(value), f"{level:g}%", *(f"{100 * each.cdf(value):.1f}%" for each in self.fits)]
            for level, value in self.stated.items()
        ]
        table = Table(
            "Chance of a lower value", [label.capitalize() if not self.topic.unit else label, *self._columns()], rows
        )
        return Figure(chart, table, "A perfect fit passes through every dot.", ["axis"] * can_be_log)

    def _columns(self) -> list[str]:
        return ["Stated", *(each.family.name for each in self.fits)]

    def _comparison(self) -> Table:
        rows = [
            [ordinal(level), self._number(value), *(self._number(each.percentiles[at][1]) for each in self.fits)]
            for at, (level, value) in enumerate(self.stated.items())
        ]
        title = f"Percentiles, {self.topic.unit}" if self.topic.unit else "Percentiles"
        note = "The best fit comes first. For a pool or a computed result, “stated” means its own percentiles."
        return Table(title, ["Percentile", *self._columns()], rows, note=note)

    def _parameters(self) -> Table:
        digits = digits_for(self.stated.values()) + 1
        rows = [
            [
                each.family.name,
                _points(each.error),
                ", ".join(
                    f"{name} {rounded(value, digits)}".replace(" ", "\N{NO-BREAK SPACE}")
                    for name, value in each.parameters.items()
                ),
                " ".join(each.remarks),
            ]
            for each in self.fits
        ]
        note = (
            "The error is the root mean square gap between the stated and the fitted chances, in percentage points. "
            f"Logarithms are natural. The t families have {DEGREES_OF_FREEDOM} degrees of freedom, and a log-t "
            "has no finite mean unless it is truncated."
        )
        return Table("Parameters", ["Family", "Error", "Parameters", "Remarks"], rows, prose=(2, 3), note=note)


def _points(error: float) -> str:
    return rounded(round(100 * error, 2), 3)
