"""Whether the panel's disagreement matters to the choice."""

from collections import defaultdict
from collections.abc import Iterator

from elicitation.tables.rows import AGREED
from elicitation.tables.rows.decision import AS_IS
from elicitation.text.wording import counted, listing
from reports.blocks import Point, Section, Table, Text
from reports.decision.agenda import input_in_words
from reports.decision.options import Options
from reports.panel.reading import POOLS_IN_WORDS
from reports.panel.verdict import MAX_NAMED, named

ANCHOR = "choices"
_MAX_CAMPS = 4


def statement(options: Options) -> Iterator[Point]:
    if text := _in_words(options):
        yield Point("The panel’s choice", text)


def section(options: Options) -> Section | None:
    """Only where the first screen has no room to name everyone."""
    camps = _camps(options)
    if len(camps) < 2 or (len(camps) <= _MAX_CAMPS and max(map(len, camps.values())) <= MAX_NAMED):
        return None
    rows = [[options.full_names[code], listing(names)] for code, names in camps.items()]
    table = Table("Each panelist’s own best option", ["Option", "Panelists"], rows, prose=(1,))
    return Section(ANCHOR, "Who would choose what", [Text(_what_divides(options)), table])


def _camps(options: Options) -> dict[str, list[str]]:
    """The panelists by their own best option, the largest camp first."""
    camps = defaultdict(list)
    for name, code in options.decision.best_for.items():
        if name != AGREED:
            camps[code].append(name)
    return dict(sorted(camps.items(), key=lambda camp: -len(camp[1])))


def _in_words(options: Options) -> str:
    camps = _camps(options)
    if len(camps) > 1:
        return f"{options.own_judgements}, {_who_would_do_what(options, camps)}. {_what_divides(options)}"
    if not camps:
        return ""
    ((code, names),) = camps.items()
    who = named(names) if len(names) <= 2 else f"all {len(names)} panelists"
    opening = f"{options.own_judgements}, {who} would {_action(options, code)}."
    if code not in options.leaders:
        return f"{opening} The recommendation differs, because it follows {POOLS_IN_WORDS[options.decision.pool]}."
    return f"{opening} So no disagreement between them changes the choice." if len(names) > 1 else ""


def _who_would_do_what(options: Options, camps: dict[str, list[str]]) -> str:
    shown = list(camps) if len(camps) <= _MAX_CAMPS else list(camps)[: _MAX_CAMPS - 1]
    clauses = []
    for code in shown:
        names = camps[code]
        who = named(names) if len(names) <= MAX_NAMED else counted(len(names), "panelist")
        clauses.append(f"{who} would {_action(options, code)}")
    if len(shown) < len(camps):
        clauses.append(f"the rest are split between {len(camps) - len(shown)} other options")
    return f"{', '.join(clauses[:-1])}, and {clauses[-1]}"


def _action(options: Options, code: str) -> str:
    return "change nothing" if code == AS_IS else f"choose {options.quoted(code)}"


def _what_divides(options: Options) -> str:
    key = options.decision.divides
    if key is None:
        return "No single judgement accounts for much of that split."
    what = f"“{input_in_words(options.result, key)}”"
    if skippers := options.decision.skipped.get(key):
        who = named(skippers) if len(skippers) <= MAX_NAMED else counted(len(skippers), "panelist")
        return f"The split comes most from {what}, which {who} did not judge."
    return f"Their judgements of {what} divide them most."
