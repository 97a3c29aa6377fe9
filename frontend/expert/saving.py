"""Saving a card. Work that was based on an old question or an old answer is kept for the expert to choose."""

from dataclasses import dataclass

from elicitation.models import Draft
from elicitation.services.drafts import LATE, keep_draft
from elicitation.services.rounds import hold_late
from elicitation.tables.rows import JudgementRow
from elicitation.text.numbers import read_number
from frontend.ambiguity import DECIMAL_MARK
from frontend.expert.cards import Card, card_named
from frontend.expert.seat import Seat
from frontend.expert.tasks.base import Typed
from frontend.expert.writes import Write

_RECEIPTS_KEPT = 8


@dataclass(frozen=True)
class Saved:
    """`outdated` means that the page which wrote no longer shows the card as it is."""

    card: Card
    outdated: bool


def save(seat: Seat, key: str, write: Write) -> Saved:
    """Apply a write to the card with this key, unless it is a repeat or has to be kept aside."""
    with seat.locked():
        card = card_named(seat, key)
        if _was_received(card, write):
            outdated = not _saw_the_question(card, write) or not _saw_the_answer(card, write)
        elif _can_be_applied(card, write):
            apply(card, write)
            outdated = not _saw_the_question(card, write)
        else:
            _keep_aside(card, key, write)
            outdated = True
    return Saved(Card(seat, card.assignment), outdated)


def apply(card: Card, write: Write) -> None:
    """Call under the seat's lock. Fields that the write leaves out stay as they are."""
    seat = card.seat
    typed = card.filled_in({**card.typed, **write.fields})
    ambiguity = card.ambiguity_in(typed)
    if ambiguity.texts:
        typed[DECIMAL_MARK] = ambiguity.chosen
    from_a_past_round = 0 < write.round < seat.study.round and not seat.typist

    if card.unconfirmed and not write.keep and _is_half_revised(card, typed):
        draft = _draft(card, typed)
    elif seat.may_answer and not from_a_past_round:
        draft = _record(card, typed, seat.study.round, write.keep)
    elif card.unconfirmed and write.keep and card.leaves_the_answer(typed):
        # This changes no number, so it need not wait for a facilitator, and the reasons stay as they were revealed.
        typed["rationale"] = card.stored[0].rationale
        draft = _record(card, typed, card.stored[0].round, confirm=True)
    elif typed != card.typed or (write.keep and card.unconfirmed):
        typed_in_round = write.round if from_a_past_round else seat.study.round
        draft = _hold_as_late(card, typed, typed_in_round)
    else:
        return
    _keep_with_receipt(card, draft, write)


def _was_received(card: Card, write: Write) -> bool:
    """A page sends a write again when the reply was lost, and a slow write can arrive after its successor."""
    receipts = card.draft.receipts if card.draft else []
    return any(receipt["writer"] == write.writer and receipt["serial"] >= write.serial for receipt in receipts)


def _can_be_applied(card: Card, write: Write) -> bool:
    """It can if the question still means the same, has the same fields, and nobody else has changed the answer."""
    if write.amendment_seen is not None:
        since = card.amended_since(write.amendment_seen)
        if since.unconfirmed or since.factor != 1:
            return False
    if write.version and write.version.layout not in ("", card.version.layout):
        return False
    return _saw_the_answer(card, write)


def _saw_the_question(card: Card, write: Write) -> bool:
    present = card.version
    seen = write.version or present
    return seen.amendment == present.amendment and seen.layout == present.layout


def _saw_the_answer(card: Card, write: Write) -> bool:
    """It did if the answer is the one that it showed, or the one that it wrote itself and had no reply to."""
    receipts = card.draft.receipts if card.draft else []
    known = [receipt["answer"] for receipt in receipts if receipt["writer"] == write.writer]
    return write.version is None or card.version.answer in (write.version.answer, *known)


def _filled(typed: Typed) -> dict[str, str]:
    return {name: text for name, text in typed.items() if text.strip()}


def _keep_aside(card: Card, key: str, write: Write) -> None:
    amendment_seen = write.amendment_seen or 0
    typed = write.fields
    # A page of 0.1.0 sent only the fields that it had changed. The others complete it, if they are in its unit.
    sent_every_field = write.version and write.version.layout
    if not sent_every_field and card.amended_since(amendment_seen).factor == 1:
        typed = {**card.typed, **write.fields}
    # There is nothing to choose between if it says what the card already holds.
    if _filled(typed) != _filled(card.typed):
        card.seat.keep_conflict(key, typed, amendment_seen, write.writer, write.serial)


def _is_half_revised(card: Card, typed: Typed) -> bool:
    """Some values in the old unit and some in the new are nobody's answer, so they wait to be confirmed."""
    if card.leaves_the_answer(typed):
        return False
    old = card.as_typed(card.stored)
    new = card.values_in(typed)
    return any(_reads_as(text) == _reads_as(old.get(name, "")) for name, text in new.items())


def _reads_as(text: str) -> float | str:
    try:
        return read_number(text)
    except ValueError:
        return text


def _record(card: Card, typed: Typed, round: int, confirm: bool) -> Draft:
    """Store the answer, if the fields hold one, or withdraw it if they were emptied. Returns the draft to keep."""
    validation = card.validate(typed, round)
    rows = _confirmed(validation.rows) if confirm else validation.rows
    if not validation.state.is_draft:
        card.seat.record(rows, validation.replaced)
    if rows:
        return _draft(card, typed, reads_as=card.as_typed(rows))
    if any(text.strip() for name, text in typed.items() if name != DECIMAL_MARK):
        return _draft(card, typed)
    return _draft(card, {}, reads_as={})


def _hold_as_late(card: Card, typed: Typed, round: int) -> Draft:
    """Leave the answer, if the fields hold one, for the facilitator to decide on. Returns the draft to keep."""
    validation = card.validate(typed, round)
    if not validation.rows:
        return _draft(card, typed)
    late = hold_late(card.seat.panelist, card.key, round, validation.rows, validation.replaced)
    return _draft(card, {**typed, LATE: str(late.pk)})


def _confirmed(rows: list[JudgementRow]) -> list[JudgementRow]:
    return [row.model_copy(update={"unconfirmed": None, "amendment": None}) for row in rows]


def _draft(card: Card, typed: Typed, reads_as: Typed | None = None) -> Draft:
    return Draft(panelist=card.seat.panelist, form=card.key, typed=typed, reads_as=reads_as)


def _keep_with_receipt(card: Card, draft: Draft, write: Write) -> None:
    """A receipt says which write of a page came last, and what the answer was after it."""
    seat = card.seat
    earlier = card.draft.receipts if card.draft else []
    draft.receipts = [receipt for receipt in earlier if receipt["writer"] != write.writer][-_RECEIPTS_KEPT:]
    seat.drafts[card.key] = draft
    if write.writer:
        answer = Card(seat, card.assignment).version.answer
        draft.receipts.append({"writer": write.writer, "serial": write.serial, "answer": answer})
    keep_draft(draft)
