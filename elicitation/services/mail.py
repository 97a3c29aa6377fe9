"""Invitations and reminders, when a mail server is configured."""

import smtplib
from collections.abc import Iterable, Sequence

from django.conf import settings
from django.core.mail import EmailMessage, get_connection

from elicitation.fitting.wording import counted
from elicitation.history import note
from elicitation.models import Invitation, Panelist, Study
from elicitation.tables import InputError


def mail_panelists(study: Study, links: Iterable[tuple[Panelist, str | None]], reminder: bool) -> tuple[int, list[str]]:
    """One message each. Returns how many were sent, and who was not reached and why."""
    messages, failures = [], []
    for panelist, link in links:
        if not panelist.row.email or not link:
            failures.append(f"{panelist} has no {'e-mail address' if link else 'link'}.")
            continue
        opening = (
            f"Some of your answers to round {study.round} of “{study}” are still missing."
            if reminder
            else f"You are invited to give your judgement in round {study.round} of “{study}”."
        )
        body = [
            f"Dear {panelist.name},",
            opening,
            study.info.purpose,
            f"Your personal link needs no account, saves as you type, and resumes where you stopped:\n{link}",
            "Please do not pass it on. Anyone who has it can answer as you.",
        ]
        messages.append((f"{'Reminder' if reminder else 'Invitation'}: {study}", body, panelist.row.email))
    refused = _send(messages)
    sent = len(messages) - len(refused)
    if sent:
        note(study, f"Sent {counted(sent, 'reminder' if reminder else 'invitation')} by e-mail")
    return sent, failures + refused


def mail_invitation(invitation: Invitation, link: str) -> list[str]:
    body = [
        f"You are invited to “{invitation.study}” as a {invitation.role}.",
        f"This link works once, for 14 days:\n{link}",
    ]
    return _send([(f"Invitation: {invitation.study}", body, invitation.email)])


def _send(messages: Sequence[tuple[str, list[str], str]]) -> list[str]:
    if not settings.MAIL_ENABLED:
        raise InputError.of("No mail server is configured. Set EMAIL_URL, or hand out the links yourself.")
    refused = []
    try:
        with get_connection() as connection:
            for subject, paragraphs, address in messages:
                try:
                    body = "\n\n".join(filter(None, paragraphs))
                    EmailMessage(" ".join(subject.split()), body, to=[address], connection=connection).send()
                except (smtplib.SMTPException, ValueError) as error:
                    refused.append(f"The message to {address} was not accepted ({error}).")
    except OSError as error:
        raise InputError.of(f"The mail server cannot be reached ({error}). Check EMAIL_URL.") from None
    return refused
