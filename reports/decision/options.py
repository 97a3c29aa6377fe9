"""A decision's options, named and measured the same way wherever they appear."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from assessment.engine.decision.results import Decision, OptionPanel
from assessment.engine.panel import Summary
from elicitation.rounding import TIE
from elicitation.tables.rows.decision import AS_IS, Option
from elicitation.text.wording import listing, percent
from reports.blocks import View
from reports.charts.labels import shortened
from reports.decision.money import money
from reports.methods.own_words import chart_labels
from reports.panel.topic import PanelTopic
from reports.panel.verdict import VerdictWords

_NO_CHANGE = "Change nothing"
_LONGEST_NAME = 70
_MAX_LISTED = 3


def sampled_chance(share: float) -> str:
    """To two figures at most, and never a certainty."""
    return "over 99%" if share > 0.99 else percent(share)


@dataclass
class Options:
    """`result` is the topic of the result that the options change. An option is passed around as its code."""

    decision: Decision
    result: PanelTopic

    def __getitem__(self, code: str) -> OptionPanel:
        return self.decision.options[code]

    @property
    def changes(self) -> list[str]:
        """Every option but that of changing nothing."""
        return [code for code in self.decision.options if code != AS_IS]

    @cached_property
    def words(self) -> VerdictWords:
        """Those of the result as it is, under the decision's pool. They give every option one notation."""
        read = replace(self.result.reading, pool=self.decision.pool, mean_is_range=False)
        return VerdictWords(read, self.result.mean_name)

    @property
    def mean_name(self) -> str:
        return self.result.mean_name

    @property
    def has_target(self) -> bool:
        return self.result.panel.target is not None

    def is_log(self, values: Sequence[float | None]) -> bool:
        """Whether a chart of these figures gets a log axis. An option that removes the risk has no place on one."""
        return self.words.read.is_log(View()) and all(value is None or value > 0 for value in values)

    @cached_property
    def names(self) -> dict[str, str]:
        """Short enough for a chart or a sentence, and no two alike."""
        texts = {code: self.short_text(code) for code in self.changes}
        return chart_labels({AS_IS: _NO_CHANGE, **texts}) | {AS_IS: _NO_CHANGE}

    @cached_property
    def full_names(self) -> dict[str, str]:
        texts = {code: " ".join(self._text(code).split()) for code in self.changes}
        return chart_labels({AS_IS: _NO_CHANGE, **texts}) | {AS_IS: _NO_CHANGE}

    def _text(self, code: str) -> str:
        return self.result.description_of(Option.table, code)

    def short_text(self, code: str) -> str:
        return shortened(self._text(code), _LONGEST_NAME).rstrip(".")

    @property
    def noun(self) -> str:
        """For a claim about all of them."""
        return "assessed option" if self.decision.left_out else "option"

    def quoted(self, code: str) -> str:
        return f"“{self.names[code]}”"

    def listed(self, codes: Sequence[str], joiner: str = "and") -> str:
        return listing([self.quoted(code) for code in codes], joiner, limit=_MAX_LISTED)

    @property
    def own_judgements(self) -> str:
        """How a sentence about the panelists' own choices opens."""
        if self.decision.skipped:
            return "By their own judgements, and others’ where they gave none"
        return "By their own judgements"

    def changes_nothing(self, code: str) -> bool:
        reduction = self[code].reduction
        return reduction.mean == reduction.low == reduction.high == 0

    def summary(self, code: str) -> Summary:
        """The result under an option. Where nothing changes, these are the very figures of the result's own page."""
        if self.changes_nothing(code):
            chance = self.words.reading_of_chance()
            return self.words.read.quoted.model_copy(update={"above_target": chance.above_target})
        quoted = self[code].pool(self.decision.pool)
        assert quoted
        return quoted.model_copy(update={"above_target": self[code].above_target})

    def mean(self, code: str) -> str:
        return self.words.mean(self.summary(code))

    def own_words(self, code: str) -> VerdictWords:
        """For what only an option's own panel knows, such as the samples that were dropped from it."""
        return VerdictWords(replace(self.result.reading, panel=self[code], pool=self.decision.pool), self.mean_name)

    def _is_above_with_dropped(self, code: str) -> bool:
        words = self.words if self.changes_nothing(code) else self.own_words(code)
        return words.mean_with_dropped() is not None

    def region(self, code: str) -> str:
        if self._is_above_with_dropped(code):
            return "above"
        return self.words.region_of(self.summary(code)) or ""

    def place(self, code: str) -> str:
        """Such as "above the target"."""
        if self._is_above_with_dropped(code):
            return "above the target if all samples count"
        return self.words.place(self.summary(code))

    def is_at_target(self, code: str) -> bool:
        return self.words.too_close(self.summary(code)) and not self._is_above_with_dropped(code)

    def is_above(self, code: str) -> bool:
        """By more than its sampling error, as with `is_within`."""
        return self.region(code) == "above" and not self.is_at_target(code)

    def is_within(self, code: str) -> bool:
        return self.region(code) in ("below", "acceptable") and not self.is_at_target(code)

    def lowers(self, code: str) -> bool:
        """Whether the mean falls by more than the sampling error, as with `raises`."""
        return (self[code].reduction.mean or 0) > (self[code].reduction_error or 0)

    def raises(self, code: str) -> bool:
        return (self[code].reduction.mean or 0) < -(self[code].reduction_error or 0)

    def money(self, value: float | None, digits: int = 3, error: float | None = 0) -> str:
        return money(value, self.result.snapshot.study.currency, digits, error)

    def net_benefit(self, code: str) -> str:
        option = self[code]
        # A benefit that equals the cost on paper leaves only rounding error.
        if option.net_benefit is not None and abs(option.net_benefit) <= TIE * abs(option.cost or 0):
            return self.money(0)
        return self.money(option.net_benefit, error=option.net_benefit_error)

    def chance_best(self, code: str) -> str:
        return sampled_chance(self[code].chance_best or 0)

    @cached_property
    def leaders(self) -> list[str]:
        """The best option, then any whose net benefit cannot be told apart from it. Empty if none is named best."""
        best = self.decision.best
        if best is None:
            return []
        return [best, *(code for code in self.decision.options if code != best and self._is_level(best, code))]

    def _is_level(self, best: str, other: str) -> bool:
        first, second = self[best], self[other]
        if first.net_benefit is None or second.net_benefit is None:
            return False
        size = max(abs(value or 0) for value in (first.net_benefit, first.cost, second.cost))
        error = (first.net_benefit_error or 0) + (second.net_benefit_error or 0)
        return first.net_benefit - second.net_benefit <= error + TIE * size

    @cached_property
    def lowest(self) -> list[str]:
        """The option that lowers the mean most, and any that cannot be told apart from it. Empty if none lowers it."""
        reductions = {code: self[code].reduction.mean or 0 for code in self.changes if self.lowers(code)}
        if not reductions:
            return []
        first, *others = sorted(reductions, key=lambda code: -reductions[code])
        floor = reductions[first] * (1 - TIE) - (self[first].reduction_error or 0)
        return [first, *(code for code in others if reductions[code] + (self[code].reduction_error or 0) >= floor)]

    @cached_property
    def ranked(self) -> list[str]:
        """By net benefit, the best first. Without a value of harm, in the study's own order."""
        codes = list(self.decision.options)
        if self.decision.best is None:
            return codes
        return sorted(codes, key=lambda code: (code != self.decision.best, -(self[code].net_benefit or 0)))

    @property
    def within_target(self) -> list[str]:
        return [code for code in self.ranked if self.is_within(code)]
