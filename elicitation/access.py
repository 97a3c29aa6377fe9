"""Fetching and authorising are one step. Whoever may not see something gets 404."""

from django.contrib.auth.models import AnonymousUser
from django.db.models import F, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone

from accounts.models import User
from accounts.tokens import digest
from elicitation.models import Invitation, Panelist, Role, Study
from elicitation.queries import panelist_by_hash

Visitor = User | AnonymousUser


def studies_of(user: Visitor) -> QuerySet[Study]:
    """The user's studies outside the bin. Each carries the user's `role` in it."""
    return _with_role(user).filter(deleted=None)


def bin_of(user: Visitor) -> QuerySet[Study]:
    """The deleted studies that the user may restore."""
    kept = _with_role(user).filter(deleted__gte=timezone.now() - Study.KEPT_IN_BIN)
    return kept.filter(role=Role.FACILITATOR).order_by("-deleted")  # type: ignore[misc]


def study_to_restore(user: Visitor, pk: int) -> Study:
    study = get_object_or_404(bin_of(user), pk=pk)
    study.visitor = str(user)
    return study


def _with_role(user: Visitor) -> QuerySet[Study]:
    # Nobody has the id 0, so a visitor who is not signed in gets no study.
    own = Study.objects.filter(memberships__user_id=user.pk or 0)
    return own.annotate(role=F("memberships__role"))  # type: ignore[no-redef]


def study_to_read(user: Visitor, pk: int) -> Study:
    """A study in which the user has any role. Its history will name them for what they change."""
    study = get_object_or_404(studies_of(user), pk=pk)
    study.visitor = str(user)
    return study


def study_to_facilitate(user: Visitor, pk: int) -> Study:
    study = study_to_read(user, pk)
    if not facilitates(study):
        raise Http404
    return study


def facilitates(study: Study) -> bool:
    """Whether the user who fetched the study through this module is one of its facilitators."""
    return study.role == Role.FACILITATOR


def creator(user: Visitor) -> User:
    """The user, if they may create studies."""
    if not isinstance(user, User) or not user.can_create_studies:
        raise Http404
    return user


def panelist_with(token: str) -> Panelist:
    """The panelist whose personal link holds this token."""
    panelist = panelist_by_hash(digest(token))
    if panelist is None:
        raise Http404
    return panelist


def invitation_with(token: str) -> Invitation:
    """The invitation whose link holds this token, unless it has expired."""
    invitation = get_object_or_404(Invitation, token_hash=digest(token), study__deleted=None)
    if invitation.expired:
        raise Http404
    return invitation
