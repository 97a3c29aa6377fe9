"""How the panel moved from round to round."""

from collections.abc import Iterator, Mapping

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Panel, Summary


class Standing(Result):
    """A result as it stood at the end of a round."""

    round: int
    geometric: Summary
    mixture: Summary
    medians: dict[str, Finite]
    outliers: list[str]


def standings(round: int, sections: Mapping[str, object]) -> dict[str, Standing]:
    """The standing of every panel in one round's sections, keyed as `bias` or `questions:CODE`."""
    return {key: _standing(round, panel) for key, panel in panels_in(sections)}


def panels_in(sections: Mapping[str, object]) -> Iterator[tuple[str, Panel]]:
    """A section may be a panel, hold panels by their codes, or have none."""
    for name, section in sections.items():
        if isinstance(section, Panel):
            yield name, section
        elif isinstance(section, dict):
            for code, entry in section.items():
                if isinstance(entry, Panel):
                    yield f"{name}:{code}", entry


def _standing(round: int, panel: Panel) -> Standing:
    return Standing(
        round=round,
        geometric=panel.geometric.summary(),
        mixture=panel.mixture,
        medians={name: member.p50 for name, member in panel.panelists.items()},
        outliers=panel.outliers,
    )
