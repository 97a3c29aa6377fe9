"""Facilitators and readers. Addresses are not verified, so a role is only ever granted through a link."""

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from accounts.models import User
from elicitation.errors import NotFoundError
from elicitation.history import note
from elicitation.models import Invitation, Membership, Role, Study
from elicitation.storage import locked
from elicitation.tables import InputError


def invite(study: Study, email: str, role: str) -> Invitation:
    """Replaces an earlier invitation to the same address."""
    email = checked_email(email)
    _check_role(role)
    with locked(study):
        if study.memberships.filter(user__email=email).exists():
            raise InputError.of(f"{email} is already in this study.", column="email")
        study.invitations.filter(email=email).delete()
        note(study, f"Invited {email} as a {role}")
        return _issue(Invitation(study=study, email=email, role=role))


def invite_first_facilitator() -> Invitation | None:
    """A new link while there is no account. Earlier ones stop working."""
    Invitation.objects.filter(study=None).delete()
    return None if User.objects.exists() else _issue(Invitation(role=Role.FACILITATOR))


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise NotFoundError
    if invitation.study:
        Membership.objects.get_or_create(study=invitation.study, user=user, defaults={"role": invitation.role})
        invitation.study.visitor = str(user)
        note(invitation.study, f"Joined as a {invitation.role}")
    _grant(user, invitation.role)


def withdraw(invitation: Invitation) -> None:
    invitation.delete()
    if invitation.study:
        note(invitation.study, f"Withdrew the invitation of {invitation.email}")


def change_role(membership: Membership, role: str) -> None:
    _check_role(role)
    with locked(membership.study):
        if role != Role.FACILITATOR:
            _keep_a_facilitator(membership)
        membership.role = role
        membership.save()
        _grant(membership.user, role)
        note(membership.study, f"Made {membership.user} a {role}")


def remove_member(membership: Membership) -> None:
    with locked(membership.study):
        _keep_a_facilitator(membership)
        membership.delete()
        note(membership.study, f"Removed the access of {membership.user}")


def checked_email(email: str) -> str:
    email = email.strip().lower()
    try:
        validate_email(email if len(email) <= 254 else "")
    except ValidationError:
        raise InputError.of("This is not an e-mail address. Write it like name@example.org.", column="email") from None
    return email


def _issue(invitation: Invitation) -> Invitation:
    invitation.issue()
    invitation.save()
    return invitation


def _grant(user: User, role: str) -> None:
    if role == Role.FACILITATOR:
        user.can_create_studies = True
        user.save(update_fields=["can_create_studies"])


def _check_role(role: str) -> None:
    if role not in Role.values:
        raise InputError.of("The role must be facilitator or reader.", column="role")


def _keep_a_facilitator(leaving: Membership) -> None:
    if not leaving.study.memberships.filter(role=Role.FACILITATOR).exclude(pk=leaving.pk).exists():
        raise InputError.of("A study needs a facilitator. Add another one first.")
