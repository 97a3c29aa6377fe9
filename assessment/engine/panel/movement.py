"""How the panel moved from round to round."""

from collections.abc import Iterator, Mapping
from typing import Any

from assessment.engine.job import Finite, Result
from assessment.engine.panel import Panel, Summary


class Standing(Result):
    """A result as it stood at the end of a round."""

    round: int
    geometric: Summary
    mixture: Summary
    medians: dict[str, Finite]
    outliers: list[str]


def standings(round: int, sections: Mapping[str, Any]) -> Iterator[tuple[str, Standing]]:
    """For every panel in the sections, keyed as `bias` or `questions:CODE`."""
    for name, section in sections.items():
        entries = (
            {f"{name}:{code}": each for code, each in section.items()} if isinstance(section, dict) else {name: section}
        )
        for key, panel in entries.items():
            if isinstance(panel, Panel):
                geometric = Summary(**{field: getattr(panel.geometric, field) for field in Summary.model_fields})
                medians = {who: member.p50 for who, member in panel.panelists.items()}
                yield (
                    key,
                    Standing(
                        round=round,
                        geometric=geometric,
                        mixture=panel.mixture,
                        medians=medians,
                        outliers=panel.outliers,
                    ),
                )
