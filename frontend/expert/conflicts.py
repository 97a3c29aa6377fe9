"""Showing an expert the work that was kept aside, and acting on their choice."""

from dataclasses import dataclass

from django.utils.functional import cached_property

from elicitation.masking import public_text
from elicitation.models import Conflict
from elicitation.services.drafts import close_conflict
from elicitation.tables.amendments import Amended
from elicitation.text.numbers import multiplied, read_number
from elicitation.text.wording import exact
from frontend.ambiguity import plainly
from frontend.expert.cards import SHARED_FIELDS, Card, card_named
from frontend.expert.saving import apply
from frontend.expert.seat import Seat
from frontend.expert.tasks.base import Typed
from frontend.expert.writes import Version, Write


@dataclass
class KeptAside:
    """Work that could not be applied to its card, as the expert is offered it."""

    card: Card
    conflict: Conflict

    @cached_property
    def since(self) -> Amended:
        """What has happened to the question since it was typed."""
        return self.card.amended_since(self.conflict.amendment_seen)

    @property
    def amendment(self) -> str:
        return public_text(self.card.seat.study, " ".join(self.since.notes))

    @property
    def fits(self) -> bool:
        """Whether the card still has the fields that were filled in."""
        filled = (name for name, text in self.conflict.typed.items() if text.strip())
        return all(name in self.card.typed for name in filled)

    @property
    def question_changed(self) -> bool:
        return self.since.unconfirmed or self.since.factor != 1 or not self.fits

    @cached_property
    def usable(self) -> dict[str, str] | None:
        """The fields as they would go into the card, in its present unit. None if they cannot."""
        if not self.fits:
            return None
        typed = self.card.filled_in(self.conflict.typed)
        if self.since.factor == 1:
            return typed
        if self.card.ambiguity_in(typed).unsettled:
            return None
        try:
            numbers = {name: read_number(text) for name, text in self.card.values_in(typed).items()}
        except ValueError:
            return None
        for name, number in numbers.items():
            typed[name] = plainly(exact(multiplied(number, self.since.factor)))
        return typed

    @property
    def said(self) -> str:
        return in_a_line(self.card, self.conflict.typed)

    @property
    def converted(self) -> str:
        """It in the present unit, in a line. Empty if the unit is the same, or it cannot be converted."""
        if self.usable and self.since.factor != 1:
            return in_a_line(self.card, self.usable)
        return ""

    @property
    def present(self) -> str:
        """What the card holds, in a line."""
        if self.card.answered and not self.card.fits:
            return self.card.said
        return in_a_line(self.card, self.card.typed)


def kept_aside(card: Card) -> list[KeptAside]:
    return [KeptAside(card, conflict) for conflict in card.conflicts]


def choose(seat: Seat, key: str, conflict: str, use: bool, seen: Version | None) -> Card:
    """Put what was kept aside into the card, or discard it. If the card has changed again, they are asked again."""
    with seat.locked():
        card = card_named(seat, key)
        aside = next((each for each in kept_aside(card) if str(each.conflict.pk) == conflict), None)
        if aside is None or seen not in (None, card.version):
            return card
        seat.study.visitor = seat.typist or str(seat.panelist)
        if not use:
            close_conflict(aside.conflict, _for_the_history("Discarded", aside))
        elif aside.usable is not None:
            close_conflict(aside.conflict, _for_the_history("Chose", aside))
            apply(card, Write(aside.usable, keep=True))
    return card


def _for_the_history(verb: str, aside: KeptAside) -> str:
    card = aside.card
    entry = f"{verb} what was kept aside for {card.seat.panelist} on {card.subject.label}: {aside.said}"
    reasons = aside.conflict.typed.get("rationale")
    return f"{entry}. “{reasons}”" if reasons else entry


def in_a_line(card: Card, typed: Typed) -> str:
    """The values as they were typed, whether or not they are a valid answer."""
    if typed.get("declined"):
        return "Outside my expertise"
    values = {name: text.strip() for name, text in typed.items() if text.strip() and name not in SHARED_FIELDS}
    return card.task.spelled_out(values) or "No values"
