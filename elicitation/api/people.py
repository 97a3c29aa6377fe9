"""Panelists and their links, and facilitators and readers with their invitations."""

from typing import Any

from django.shortcuts import get_object_or_404
from pydantic import BaseModel, Field
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from elicitation.access import study_to_facilitate
from elicitation.api.base import REVISION, as_seen, cells_in, changes_to, documented, list_of, rows_in
from elicitation.links import address_of
from elicitation.models import Invitation, Membership, Panelist
from elicitation.services import members, panel
from elicitation.tables.rows import Record
from elicitation.tables.rows.fields import Line
from elicitation.tables.rows.panelists import PanelistRow


class PanelistReply(PanelistRow):
    id: int
    link: str | None = Field(description="The personal link, or null when it is revoked.")


class RoleChange(Record):
    role: Line = Field(description="facilitator or reader")


class Invite(RoleChange):
    email: Line


class InvitationReply(Invite):
    id: int
    link: str | None = Field(description="Send this to the person. It works once.")
    expired: bool


class MemberReply(BaseModel):
    id: int
    email: str
    name: str
    role: str


def _panelist(request: Request, study: int, pk: int) -> Panelist:
    return get_object_or_404(study_to_facilitate(request.user, study).panel, pk=pk)


def _membership(request: Request, study: int, pk: int) -> Membership:
    return get_object_or_404(study_to_facilitate(request.user, study).memberships, pk=pk)


def _panelist_reply(request: Request, panelist: Panelist) -> dict[str, Any]:
    link = address_of(request, panelist, "expert:welcome")
    return {"id": panelist.pk, **panelist.row.model_dump(), "letter": panelist.letter, "link": link}


def _member_reply(membership: Membership) -> dict[str, Any]:
    return {"id": membership.pk, "email": membership.user.email, "name": membership.user.name, "role": membership.role}


def _invitation_reply(request: Request, invitation: Invitation) -> dict[str, Any]:
    return {
        "id": invitation.pk,
        "email": invitation.email,
        "role": invitation.role,
        "expired": invitation.expired,
        "link": address_of(request, invitation, "join"),
    }


class Panelists(APIView):
    @documented("list_panelists", "List the panelists", "panelists", list_of(PanelistReply))
    def get(self, request: Request, study: int) -> Response:
        return Response(
            [_panelist_reply(request, panelist) for panelist in study_to_facilitate(request.user, study).panel]
        )

    @documented("add_panelists", "Add panelists", "panelists", list_of(PanelistReply), list_of(PanelistRow), status=201)
    def post(self, request: Request, study: int) -> Response:
        added = panel.add_panelists(study_to_facilitate(request.user, study), rows_in(request, PanelistRow))
        return Response([_panelist_reply(request, panelist) for panelist in added], status=201)


class OnePanelist(APIView):
    @documented(
        "change_panelist",
        "Change a panelist",
        "panelists",
        PanelistReply,
        changes_to(PanelistRow),
        parameters=[REVISION],
    )
    def patch(self, request: Request, study: int, panelist: int) -> Response:
        found = _panelist(request, study, panelist)
        with as_seen(request, found.study):
            panel.change_panelist(found, cells_in(request))
        return Response(_panelist_reply(request, found))

    @documented("remove_panelist", "Remove a panelist from later runs", "panelists")
    def delete(self, request: Request, study: int, panelist: int) -> Response:
        panel.remove_panelist(_panelist(request, study, panelist))
        return Response(status=204)


class PersonalLink(APIView):
    @documented("renew_link", "Replace the personal link with a new one", "panelists", PanelistReply)
    def post(self, request: Request, study: int, panelist: int) -> Response:
        found = _panelist(request, study, panelist)
        panel.renew_link(found)
        return Response(_panelist_reply(request, found))

    @documented("revoke_link", "Revoke the personal link", "panelists")
    def delete(self, request: Request, study: int, panelist: int) -> Response:
        panel.revoke_link(_panelist(request, study, panelist))
        return Response(status=204)


class Members(APIView):
    @documented("list_members", "List facilitators and readers", "members", list_of(MemberReply))
    def get(self, request: Request, study: int) -> Response:
        memberships = study_to_facilitate(request.user, study).memberships.select_related("user")
        return Response([_member_reply(membership) for membership in memberships])


class OneMember(APIView):
    @documented("change_member", "Change a member’s role", "members", MemberReply, RoleChange)
    def patch(self, request: Request, study: int, member: int) -> Response:
        membership = _membership(request, study, member)
        members.change_role(membership, RoleChange.parse(cells_in(request)).role)
        return Response(_member_reply(membership))

    @documented("remove_member", "Remove a member", "members")
    def delete(self, request: Request, study: int, member: int) -> Response:
        members.remove_member(_membership(request, study, member))
        return Response(status=204)


class Invitations(APIView):
    @documented("list_invitations", "List open invitations", "members", list_of(InvitationReply))
    def get(self, request: Request, study: int) -> Response:
        invitations = study_to_facilitate(request.user, study).invitations.all()
        return Response([_invitation_reply(request, invitation) for invitation in invitations])

    @documented("invite", "Invite a facilitator or a reader", "members", InvitationReply, Invite, status=201)
    def post(self, request: Request, study: int) -> Response:
        found = study_to_facilitate(request.user, study)
        wanted = Invite.parse(cells_in(request))
        invitation = members.invite(found, wanted.email, wanted.role)
        return Response(_invitation_reply(request, invitation), status=201)


class OneInvitation(APIView):
    @documented("withdraw_invitation", "Withdraw an invitation", "members")
    def delete(self, request: Request, study: int, invitation: int) -> Response:
        found = study_to_facilitate(request.user, study)
        members.withdraw(get_object_or_404(found.invitations, pk=invitation))
        return Response(status=204)
