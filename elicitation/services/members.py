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

# What an EmailField holds.
_LONGEST_EMAIL = 254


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
    if User.objects.exists():
        return None
    return _issue(Invitation(role=Role.FACILITATOR))


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    """Use up the invitation, and give the user its role."""
    deleted, _ = Invitation.objects.filter(pk=invitation.pk).delete()
    if not deleted:  # another request has just used it
        raise NotFoundError
    if invitation.study:
        Membership.objects.get_or_create(study=invitation.study, user=user, defaults={"role": invitation.role})
        invitation.study.visitor = str(user)
        note(invitation.study, f"Joined as a {invitation.role}")
    _let_facilitator_create(user, invitation.role)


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
        _let_facilitator_create(membership.user, role)
        note(membership.study, f"Made {membership.user} a {role}")


def remove_member(membership: Membership) -> None:
    with locked(membership.study):
        _keep_a_facilitator(membership)
        membership.delete()
        note(membership.study, f"Removed the access of {membership.user}")


def checked_email(email: str) -> str:
    """The address in lower case. Raises InputError if it is not one."""
    email = email.strip().lower()
    if not _is_email(email):
        raise InputError.of("This is not an e-mail address. Write it like name@example.org.", column="email")
    return email


def _is_email(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= _LONGEST_EMAIL


def _issue(invitation: Invitation) -> Invitation:
    invitation.issue()
    invitation.save()
    return invitation


def _let_facilitator_create(user: User, role: str) -> None:
    if role == Role.FACILITATOR:
        user.can_create_studies = True
        user.save(update_fields=["can_create_studies"])


def _check_role(role: str) -> None:
    if role not in Role.values:
        raise InputError.of("The role must be facilitator or reader.", column="role")


def _keep_a_facilitator(leaving: Membership) -> None:
    if not leaving.study.memberships.filter(role=Role.FACILITATOR).exclude(pk=leaving.pk).exists():
        raise InputError.of("A study needs a facilitator. Add another one first.")
