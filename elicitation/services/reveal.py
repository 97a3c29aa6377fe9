"""Revealing the round that the facilitator was asked about."""

from elicitation.models import Study
from elicitation.services.rounds import advance
from elicitation.storage import locked
from elicitation.tables import InputError


def confirm_reveal(study: Study, round: int | None) -> None:
    """`round` is the one that the confirmation named, which may have been left open since."""
    with locked(study):
        if round != study.round:
            raise InputError.of(f"Nothing was revealed, because the study has moved on to round {study.round}.")
        advance(study, "reveal")
