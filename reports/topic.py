"""A topic is one thing that a study found out: a question, a risk, a set of scores."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass

from elicitation.tables import Snapshot
from reports.blocks import KeyFigure, Section, View


@dataclass
class Topic(ABC):
    """`result` is its section in the results, and `code` tells the topics of one section apart."""

    snapshot: Snapshot
    result: str
    code: str
    title: str

    @property
    def key(self) -> str:
        return f"{self.result}:{self.code}" if self.code else self.result

    @property
    def heading(self) -> str:
        """The title, after its code unless it already starts with that."""
        said = re.match(rf"{re.escape(self.code)}(\s|$)", self.title, re.IGNORECASE)
        return self.title if said or not self.code else f"{self.code}: {self.title}"

    @abstractmethod
    def headline(self) -> str: ...

    def key_figures(self) -> list[KeyFigure]:
        return []

    def verdict(self) -> str:
        """How the result stands against its target, if it has one."""
        return ""

    def drivers(self) -> list[str]:
        """What drives the result, largest first, each as a short phrase."""
        return []

    def named(self, table: str, code: str) -> str:
        """A code with its description, for readers who have not learnt the codes."""
        text = " ".join(getattr(self.snapshot.index.rows[table].get(code), "text", "").split()).rstrip(".")
        return f"{code}, “{text if len(text) <= 80 else text[:79].rstrip() + '…'}”" if text and text != code else code

    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def sections(self, view: View) -> list[Section]:
        """The first section is the one that a summary shows."""
