"""Whose answers a page shows: a panelist through their link, or through a facilitator who types for them."""

from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from elicitation.access import panelist_with
from elicitation.models import Draft, Panelist, Phase, Study
from elicitation.storage import Setup, setup_of, snapshot_with
from elicitation.tables import Snapshot
from frontend.expert.peers import revealed
from frontend.guards import PageView, facilitator


@dataclass
class Seat:
    panelist: Panelist
    namespace: str
    route: dict[str, Any] = field(repr=False)
    typist: str = ""

    @property
    def study(self) -> Study:
        return self.panelist.study

    @property
    def setup(self) -> Setup:
        return setup_of(self.study)

    @cached_property
    def snapshot(self) -> Snapshot:
        """Holds nobody else's answers, so no page built from it can leak one."""
        return snapshot_with(self.study, self.panelist.judgements.filter(late=None))

    @cached_property
    def drafts(self) -> dict[str, Draft]:
        return {draft.form: draft for draft in self.panelist.drafts.all()}

    @cached_property
    def panel(self) -> Snapshot | None:
        """The others' answers, as far as they are revealed."""
        return revealed(self.study)

    @property
    def may_answer(self) -> bool:
        """A facilitator can type for someone in any phase."""
        return bool(self.typist) or self.study.phase == Phase.OPEN

    def refresh(self) -> None:
        for name in ("snapshot", "drafts"):
            vars(self).pop(name, None)

    def url(self, name: str, **kwargs: Any) -> str:
        return reverse(f"{self.namespace}:{name}", kwargs=self.route | kwargs)

    def urls(self) -> dict[str, str]:
        return {name: self.url(name) for name in ("about", "tasks", "room", "practice")}


def seated(view: PageView) -> PageView:
    @csrf_protect
    @facilitator
    def for_a_panelist(request: HttpRequest, study: Study, panelist: int, **kwargs: Any) -> HttpResponse:
        found = get_object_or_404(study.panelists, pk=panelist, removed=False)
        return view(
            request, Seat(found, "interview", {"study": study.pk, "panelist": panelist}, str(request.user)), **kwargs
        )

    # A personal link is its own credential and uses no cookie, so another site has nothing to forge.
    @csrf_exempt
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, token: str | None = None, **kwargs: Any) -> HttpResponse:
        if token is None:
            return for_a_panelist(request, **kwargs)
        return view(request, Seat(panelist_with(token), "expert", {"token": token}), **kwargs)

    return guarded
