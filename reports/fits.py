"""Standard families fitted to one of a panel's distributions, for use in other tools."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr

from assessment.engine.panel import Member
from assessment.engine.panel.pools import Pool
from elicitation.fitting.families import Fit, NoFit, fit_all
from elicitation.fitting.parametric import DEGREES_OF_FREEDOM, FAMILIES
from elicitation.fitting.scales import Array, Scale
from elicitation.tables import InputError
from elicitation.tables.files import File
from elicitation.tables.formats.writer import csv_bytes
from elicitation.tables.problems import suggestion
from elicitation.tables.rows import Record
from elicitation.tables.rows.adopted_fits import objection_to_bounds
from elicitation.tables.rows.fields import OptionalNumber, choice, whole
from elicitation.tables.rows.questions import level_column
from elicitation.tables.rows.settings import POOL_NAMES, PoolKey
from elicitation.text.wording import digits_for, listing, ordinal, percent, rounded
from reports.blocks import Block, Figure, Point, Points, Section, Table, View, titled
from reports.charts.axes import Axis
from reports.charts.shapes import Curve, Curves, Key, Style
from reports.numbers import significant
from reports.panel.reading import WIDE_RATIO, axis_label
from reports.panel.topic import PanelTopic

MAX_SAMPLES = 100_000
_NOTICEABLE_CHANCE = 0.001
# For distributions that nobody stated at levels of their own: mixtures, and simulated ones.
_LEVELS = np.array([5.0, 10, 25, 50, 75, 90, 95])
_MAX_STATED = 50
PANELIST = "panelist:"
# The value of `who` for each pool.
WHO_BY_POOL: dict[PoolKey, str] = {
    "mixture": "spread",
    "geometric": "consensus",
    "weighted": "weighted",
    "agreed": "agreed",
}
_STYLES = dict(
    zip(
        FAMILIES,
        (Style.PANELIST, Style.REFERENCE, Style.CONSENSUS, Style.SPREAD, Style.OUTLIER, Style.EXTRA),
        strict=True,
    )
)


class FitOptions(Record):
    """What to fit, and what to sample from it."""

    who: str = Field(
        "",
        description="spread, consensus (panel average), weighted, agreed or panelist:NAME. Default: consensus.",
    )
    lower: OptionalNumber = Field(None, description="With `upper`, the bounds of a beta on a log or linear scale.")
    upper: OptionalNumber = None
    family: Annotated[str, choice("best", *FAMILIES)] = Field(
        "best", description=f"best, {listing(list(FAMILIES), 'or')}."
    )
    samples: Annotated[int, whole(1, MAX_SAMPLES)] = 10_000
    seed: Annotated[int, whole(0, 2**31 - 1)] = 1

    @model_validator(mode="after")
    def _rising_bounds(self) -> Self:
        if objection := objection_to_bounds(self.lower, self.upper):
            raise ValueError(objection)
        return self


def choices(topic: PanelTopic) -> dict[str, str]:
    """The values of `who`, with their labels. The pool that the report quotes comes first."""
    panel = topic.panel
    pools: list[PoolKey] = []
    if len(panel.panelists) > 1:
        pools += ["mixture", "geometric"]
        if panel.weighted:
            pools.append("weighted")
    if panel.agreed:
        pools.append("agreed")
    labels = {}
    for pool in sorted(pools, key=lambda pool: pool != topic.pool):
        labels[WHO_BY_POOL[pool]] = POOL_NAMES[pool]
    for name in panel.panelists:
        labels[PANELIST + name] = name
    return labels


@dataclass
class Fitting:
    """Every family, fitted to the distribution that the options choose. Raises InputError if there is none such."""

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
        levels, transformed = self._transformed_percentiles()
        # Fourteen digits undo the rounding of exp(ln x).
        values = np.maximum.accumulate(
            [float(f"{value:.14g}") for value in self.topic.panel.scale.inverse(transformed)]
        )
        return dict(zip(levels.tolist(), values.tolist(), strict=True))

    def _transformed_percentiles(self) -> tuple[Array, Array]:
        """The levels, and the percentiles on the panel's scale."""
        panel = self.topic.panel
        if self.who == "spread":
            return self._of_mixture(list(panel.panelists.values()))
        if self.who == "weighted":
            return self._of_mixture([panel.panelists[name] for name in panel.weights], list(panel.weights.values()))
        member = self._member()
        # The knots that bounds have added were stated by nobody.
        scores = member.stated_z or member.z
        if len(scores) > _MAX_STATED:
            return self._of_mixture([member])
        return np.round(100 * ndtr(scores), 6), np.interp(scores, member.z, member.y)

    def _of_mixture(self, members: Sequence[Member], weights: list[float] | None = None) -> tuple[Array, Array]:
        pool = Pool([member.distribution(self.topic.panel.scale) for member in members], weights)
        return _LEVELS, pool.mixture_transformed(_LEVELS / 100)

    def _member(self) -> Member:
        panel = self.topic.panel
        if self.who == "consensus":
            return panel.geometric
        if self.who == "agreed" and panel.agreed:
            return panel.agreed
        return panel.panelists[self.who.removeprefix(PANELIST)]

    @cached_property
    def outcomes(self) -> list[Fit | NoFit]:
        """For each family, its fit or why it has none."""
        own = self.topic.bounds
        lower, upper = (
            (own.lower, own.upper) if self.options.lower is None else (self.options.lower, self.options.upper)
        )
        bounds = None if lower is None or upper is None else (lower, upper)
        if not np.isfinite(list(self.stated.values())).all():
            return [NoFit(family, "A percentile is too large to compute with.") for family in FAMILIES.values()]
        outcomes = fit_all(self.stated, self.topic.panel.scale, bounds)
        return [self._with_bounds_remark(each) if isinstance(each, Fit) else each for each in outcomes]

    def _with_bounds_remark(self, fit: Fit) -> Fit:
        bounds = self.topic.bounds
        below = 0 if bounds.lower is None else float(fit.cdf(bounds.lower))
        above = 0 if bounds.upper is None else 1 - float(fit.cdf(bounds.upper))
        if below + above < _NOTICEABLE_CHANCE:
            return fit
        remark = f"It puts {percent(below + above)} outside the question’s bounds."
        return replace(fit, remarks=(*fit.remarks, remark))

    @cached_property
    def fits(self) -> list[Fit]:
        """The best first. Among equals, a family on the panel's own scale leads."""
        found = [each for each in self.outcomes if isinstance(each, Fit)]
        return sorted(found, key=lambda each: (round(each.error, 6), each.family.scale is not each.scale))

    @property
    def not_fitted(self) -> list[NoFit]:
        return [outcome for outcome in self.outcomes if isinstance(outcome, NoFit)]

    def chosen(self) -> Fit:
        """The fit of the family that the options name. Raises InputError if it has none."""
        wanted = [each for each in (*self.fits, *self.outcomes) if self.options.family in ("best", each.family.key)]
        chosen = wanted[0]
        if isinstance(chosen, NoFit):
            raise InputError.of(f"{chosen.family.name} cannot be fitted. {chosen.reason}", column="family")
        return chosen

    def outcome_of(self, family: str) -> Fit | NoFit:
        return next(each for each in self.outcomes if each.family.key == family)

    def headline(self) -> str:
        if not self.fits:
            return "No family can be fitted to these percentiles."
        best = self.fits[0]
        equals = [fit.family.name for fit in self.fits if fit.error - best.error < 1e-6]
        if len(equals) > 1:
            return f"{listing(equals)} fit equally well, with an error of {in_points(best.error)} percentage points."
        return f"{best.family.name} fits best, with an error of {in_points(best.error)} percentage points."

    def warnings(self) -> list[str]:
        found = []
        if self.fits:
            best = self.fits[0]
            found += [f"{best.family.name}: {remark}" for remark in best.remarks]
        return [*found, *self.caveats()]

    def caveats(self) -> list[str]:
        """The warnings that hold for every family."""
        found = []
        if self.fits and len(self.stated) == 2:
            found.append("Any family can pass through two percentiles, so they say nothing of which is right.")
        if self.topic.adjusted_for_overconfidence and self.who != "agreed":
            found.append("The percentiles are those after the adjustment for overconfidence.")
        return found

    def sections(self, view: View) -> list[Section]:
        sections = []
        if self.fits:
            sections.append(
                Section("fits", "Stated and fitted percentiles", [self._figure(view), self.comparison(self.fits)])
            )
        reasons: dict[str, list[str]] = {}
        for each in self.not_fitted:
            reasons.setdefault(each.reason, []).append(each.family.name)
        blocks: list[Block] = [self.parameters_table(self.fits)] if self.fits else []
        if reasons:
            blocks.append(Points([Point(f"Not fitted: {listing(names)}", why) for why, names in reasons.items()]))
        return [*sections, Section("families", "The families", blocks)]

    def parameters_file(self) -> File:
        """One row for each family, the best first. Those that cannot be fitted give the reason."""
        names = list(dict.fromkeys(name for fit in self.fits for name in fit.parameters))
        levels = [level_column(level) for level in self.stated]
        start = [self.topic.code or self.topic.title, self.topic.unit, self.label]
        no_parameters = [None] * len(names)
        no_percentiles = [None] * len(levels)
        lines: list[list[Any]] = [
            ["result", "unit", "who", "family", "error", *names, *levels, "remarks"],
            [*start, "stated", None, *no_parameters, *self.stated.values(), None],
        ]
        for fit in self.fits:
            parameters = [fit.parameters.get(name) for name in names]
            percentiles = [value for _, value in fit.percentiles]
            lines.append([*start, fit.family.key, fit.error, *parameters, *percentiles, " ".join(fit.remarks)])
        for failure in self.not_fitted:
            lines.append([*start, failure.family.key, None, *no_parameters, *no_percentiles, failure.reason])
        return File(self._file_name("parameters"), csv_bytes(lines))

    def samples_file(self) -> File:
        """One column of independent draws from the chosen family. The same seed gives the same file."""
        options = self.options
        chosen = self.chosen()
        # Files for different results get different streams, or a model that reads two would correlate them fully.
        stream = [options.seed, *f"{self.topic.key}\n{self.who}".encode()]
        sample = chosen.sample(options.samples, np.random.default_rng(stream))
        lines = [[chosen.family.key]] + [[value] for value in sample.tolist()]
        return File(self._file_name(f"{chosen.family.key}-samples"), csv_bytes(lines))

    def _file_name(self, content: str) -> str:
        subject = re.sub(r"[\W_]+", "-", f"{self.topic.code or self.topic.result} {self.label}".lower())
        return f"{subject[:80].strip('-') or 'fit'}-{content}.csv"

    def _number(self, value: float) -> str:
        return significant(value, digits_for(self.stated.values()))

    def _figure(self, view: View) -> Figure:
        switches = ["axis"] if min(self.stated.values()) > 0 else []
        chart = self._chart(log=bool(switches) and self._wants_log(view))
        return Figure(chart, self._chances(), "A perfect fit passes through every dot.", switches)

    def _wants_log(self, view: View) -> bool:
        if view.log is not None:
            return view.log
        values = self.stated.values()
        return self.topic.panel.scale is Scale.LOG or max(values) > WIDE_RATIO * min(values)

    def _chart(self, log: bool) -> Curves:
        values = list(self.stated.values())
        scale = self.topic.panel.scale
        axis = Axis.around(axis_label(self.topic.unit, scale, log), values, log, pad=0.25)
        grid = axis.grid(161)
        if scale is Scale.PROBABILITY:
            grid = grid[(grid >= 0) & (grid <= 1)]
        curves = [
            Curve(fit.family.name, _STYLES[fit.family.key], grid.tolist(), fit.cdf(grid).tolist()) for fit in self.fits
        ]
        keys = [Key("Stated", Style.REFERENCE, "dot")] + [Key(curve.label, curve.ink) for curve in curves]
        dots = Curve("Stated", Style.REFERENCE, values, [level / 100 for level in self.stated], dots=True)
        y_axis = Axis("chance of a lower value", -0.01, 1.01, percent=True)
        # Later curves lie on top, so the best fit is drawn last.
        return Curves(axis, y_axis, [*reversed(curves), dots], keys)

    def _chances(self) -> Table:
        rows = []
        for level, value in self.stated.items():
            fitted = [f"{100 * fit.cdf(value):.1f}%" for fit in self.fits]
            rows.append([self._number(value), f"{level:g}%", *fitted])
        heading = self.topic.unit or axis_label("", self.topic.panel.scale).capitalize()
        return Table("Chance of a lower value", [heading, *_columns(self.fits)], rows)

    def comparison(self, fits: Sequence[Fit]) -> Table:
        rows = []
        for at, (level, value) in enumerate(self.stated.items()):
            fitted = [self._number(fit.percentiles[at][1]) for fit in fits]
            rows.append([ordinal(level), self._number(value), *fitted])
        title = titled("Percentiles", self.topic.unit)
        note = "For a pool or a computed result, “stated” means its own percentiles."
        if len(fits) > 1:
            note = f"The best fit comes first. {note}"
        return Table(title, ["Percentile", *_columns(fits)], rows, note=note)

    def parameters_table(self, fits: Sequence[Fit]) -> Table:
        digits = digits_for(self.stated.values()) + 1
        rows = []
        for fit in fits:
            parameters = [f"{name} {rounded(value, digits)}" for name, value in fit.parameters.items()]
            unbroken = [text.replace(" ", "\N{NO-BREAK SPACE}") for text in parameters]
            rows.append([fit.family.name, in_points(fit.error), ", ".join(unbroken), " ".join(fit.remarks)])
        note = (
            "The error is the root mean square gap between the stated and the fitted chances, in percentage points. "
            f"Logarithms are natural. The t families have {DEGREES_OF_FREEDOM} degrees of freedom, and a log-t "
            "has no finite mean unless it is truncated."
        )
        return Table("Parameters", ["Family", "Error", "Parameters", "Remarks"], rows, prose=(2, 3), note=note)


def _columns(fits: Sequence[Fit]) -> list[str]:
    return ["Stated", *(each.family.name for each in fits)]


def in_points(error: float) -> str:
    """An error in probability, as percentage points."""
    return significant(round(100 * error, 2), 3)
