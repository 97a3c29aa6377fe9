"""Fetching and authorising are one step. Whoever may not see something gets 404."""

from django.contrib.auth.models import AnonymousUser
from django.db.models import F, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from accounts.models import User
from accounts.tokens import digest
from elicitation.models import Invitation, Panelist, Role, Study

Visitor = User | AnonymousUser


def studies_of(user: Visitor) -> QuerySet[Study]:
    """Each carries the user's `role` in it."""
    if not isinstance(user, User):
        return Study.objects.none()
    return Study.objects.filter(memberships__user=user).annotate(role=F("memberships__role"))  # type: ignore[no-redef]


def study_to_read(user: Visitor, pk: int) -> Study:
    study = get_object_or_404(studies_of(user), pk=pk)
    study.visitor = str(user)
    return study


def study_to_facilitate(user: Visitor, pk: int) -> Study:
    study = study_to_read(user, pk)
    if not facilitates(study):
        raise Http404
    return study


def facilitates(study: Study) -> bool:
    """For a study fetched through this module."""
    return study.role == Role.FACILITATOR


def creator(user: Visitor) -> User:
    if not isinstance(user, User) or not user.can_create_studies:
        raise Http404
    return user


def panelist_with(token: str) -> Panelist:
    return get_object_or_404(Panelist.objects.select_related("study"), token_hash=digest(token), removed=False)


def invitation_with(token: str) -> Invitation:
    invitation = get_object_or_404(Invitation, token_hash=digest(token))
    if invitation.expired:
        raise Http404
    return invitation
