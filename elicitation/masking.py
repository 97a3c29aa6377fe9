"""A stored study's texts as panelists and readers may see them."""

from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

from elicitation.anonymity.letters import TYPIST
from elicitation.anonymity.masker import Masker
from elicitation.anonymity.texts import masked
from elicitation.tables.rows import Record
from elicitation.tables.rows.masking import MASKING_TABLES

if TYPE_CHECKING:  # the models import this module
    from elicitation.models import Study

T = TypeVar("T", bound=Record)


def masker_of(study: "Study") -> Masker:
    return _masker(study, study.revision)


@lru_cache(maxsize=32)
def _masker(study: "Study", revision: object) -> Masker:
    """Reads only the rows that it needs, because a list of studies must not load each one's whole set-up."""
    items = study.items.filter(table__in=[kind.table for kind in MASKING_TABLES], removed=False)
    return Masker([panelist.row for panelist in study.panel] + [item.row for item in items])


def public_record(study: "Study", record: T) -> T:
    """The record with its names masked, if the study is anonymous."""
    return masked(record, masker_of(study)) if _is_anonymous(study) else record


def public_text(study: "Study", text: str) -> str:
    """The text with its names masked, if the study is anonymous."""
    return masker_of(study).mask(text) if _is_anonymous(study) else text


def public_author(study: "Study", name: str) -> str:
    """A facilitator who is also on the panel goes unnamed."""
    return name if public_text(study, name) == name else TYPIST


def _is_anonymous(study: "Study") -> bool:
    # Asked for every item of a long list, so it does not parse the settings.
    return bool(study.settings.get("anonymous"))
