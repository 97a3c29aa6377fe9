"""What a page sends with each save, so that work based on an old question or an old answer is known as such."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from frontend.posts import whole_number

_LONGEST_FIELD = 50_000
_LONGEST_WRITER = 40
_NOT_FIELDS = ("version", "writer", "serial", "round", "keep", "csrfmiddlewaretoken")


@dataclass(frozen=True)
class Version:
    """What a page showed of one card: the last amendment to its items, its fields, and the answer in them."""

    amendment: int
    layout: str
    answer: str

    def __str__(self) -> str:
        return f"{self.amendment}-{self.layout}-{self.answer}"

    @classmethod
    def parse(cls, text: str) -> Self:
        """What cannot be read matches nothing, so it is never applied over other work."""
        amendment, _, rest = text.partition("-")
        layout, _, answer = rest.partition("-")
        return cls(whole_number(amendment), layout, answer)


@dataclass(frozen=True)
class Write:
    """`writer` names the page that typed it, and `serial` counts that page's writes.

    `round` is the round in which it was typed, which may have closed while the device was offline. `keep` confirms
    the answer. A program that posts fields alone gives no `version`, and is taken to have seen the present one.
    """

    fields: Mapping[str, str]
    version: Version | None = None
    writer: str = ""
    serial: int = 0
    round: int = 0
    keep: bool = False

    @property
    def amendment_seen(self) -> int | None:
        """A page of 0.1.0 that is still open names its round but no version, and knows of no amendment."""
        if self.version:
            return self.version.amendment
        return 0 if self.round else None

    @classmethod
    def parse(cls, posted: Mapping[str, str]) -> Self:
        return cls(
            fields={_storable(name): _storable(text) for name, text in posted.items() if name not in _NOT_FIELDS},
            version=Version.parse(posted["version"]) if "version" in posted else None,
            writer=_storable(posted.get("writer", ""))[:_LONGEST_WRITER],
            serial=whole_number(posted.get("serial", "")),
            round=whole_number(posted.get("round", "")),
            keep="keep" in posted,
        )


def _storable(text: str) -> str:
    """PostgreSQL cannot store a NUL character."""
    return text[:_LONGEST_FIELD].replace("\0", "")
