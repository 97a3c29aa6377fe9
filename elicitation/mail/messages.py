"""What the mails say. They quote a study as its welcome page does, since its own texts may hold names."""

from django.core.mail import EmailMessage

from elicitation.models import Invitation, Mailing, Panelist


def to_panelist(mailing: Mailing, panelist: Panelist, link: str) -> EmailMessage:
    """An invitation or a reminder, with the panelist's personal link."""
    info = mailing.study.public_info
    if mailing.reminder:
        subject = f"Reminder: {info.title}"
        opening = f"Some of your answers to round {mailing.round} of “{info.title}” are still missing."
    else:
        subject = f"Invitation: {info.title}"
        opening = f"You are invited to give your judgement in round {mailing.round} of “{info.title}”."
    paragraphs = [
        f"Dear {panelist.name},",
        opening,
        info.purpose,
        f"Your personal link needs no account, saves as you type, and resumes where you stopped:\n{link}",
        "Please do not pass it on. Anyone who has it can answer as you.",
    ]
    return _message(subject, paragraphs, panelist.row.email)


def to_member(invitation: Invitation, link: str) -> EmailMessage:
    """The invitation of a facilitator or a reader."""
    assert invitation.study
    title = invitation.study.public_info.title
    paragraphs = [
        f"You are invited to “{title}” as a {invitation.role}.",
        f"This link works once, for 14 days:\n{link}",
    ]
    return _message(f"Invitation: {title}", paragraphs, invitation.email)


def _message(subject: str, paragraphs: list[str], address: str) -> EmailMessage:
    one_line = " ".join(subject.split())  # a header cannot hold a line break
    body = "\n\n".join(paragraph for paragraph in paragraphs if paragraph)
    return EmailMessage(one_line, body, to=[address])
