"""Whose answers a page shows: a panelist through their link, or through a facilitator who types for them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.functional import cached_property
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from elicitation.access import panelist_with
from elicitation.models import Conflict, Draft, Judgement, LateAnswer, Panelist, Phase, Study
from elicitation.queries import conflicts_of, drafts_of
from elicitation.services import answers, drafts
from elicitation.storage import Setup, locked, own_snapshot, setup_of
from elicitation.tables import Snapshot
from elicitation.tables.rows import JudgementRow
from frontend.ambiguity import DECIMAL_MARK
from frontend.expert.peers import revealed
from frontend.guards import PageView, facilitator


@dataclass
class Seat:
    """One panelist's place in a study, for the length of a request."""

    panelist: Panelist
    # The URL namespace and arguments under which the pages were reached.
    namespace: str
    route: dict[str, Any] = field(repr=False)
    # The name of the facilitator who types for the panelist, if one does.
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
        return own_snapshot(self.panelist)

    @cached_property
    def drafts(self) -> dict[str, Draft]:
        """By the key of their card."""
        return {draft.form: draft for draft in drafts_of(self.panelist)}

    @cached_property
    def conflicts(self) -> list[Conflict]:
        return conflicts_of(self.panelist)

    @cached_property
    def late_answers(self) -> list[LateAnswer]:
        return list(self.panelist.late_answers.all())

    @cached_property
    def withdrawn_by_others(self) -> set[int]:
        """The ids of the items on which a facilitator has withdrawn the panelist's last answer."""
        own = self.panelist.judgements.filter(late=None)
        last = own.order_by().values("table", "subject").annotate(last=Max("id")).values("last")
        withdrawn = own.filter(id__in=last, state=Judgement.State.WITHDRAWN).exclude(entered_by="")
        return set(withdrawn.values_list("subject", flat=True))

    @property
    def has_begun(self) -> bool:
        return bool(self.drafts or self.conflicts or self.snapshot.judgements())

    @property
    def decimal_mark(self) -> str:
        """As they said on another card, so that they are asked once."""
        for draft in self.drafts.values():
            if mark := draft.typed.get(DECIMAL_MARK):
                return mark
        return ""

    @property
    def storage_key(self) -> str:
        """Under which a browser keeps unsent work. It outlasts a renewed link, and no other seat or server has it."""
        seat = f"{self.study.created.isoformat()} {self.panelist.pk}"
        return salted_hmac("riskpanel.seat", seat, algorithm="sha256").hexdigest()[:20]

    @cached_property
    def panel(self) -> Snapshot | None:
        """The others' answers, as far as they are revealed."""
        return revealed(self.study)

    @property
    def may_answer(self) -> bool:
        """A facilitator can type for someone in any phase."""
        return bool(self.typist) or self.study.phase == Phase.OPEN

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The study's lock, with the seat as it is under that lock."""
        revision = self.study.revision
        # A typist or a confirmation may write into a revealed round, whose cache needs commits to come in order.
        alone = bool(self.typist) or self.study.phase != Phase.OPEN
        with locked(self.study, only=None if alone else self.panelist):
            if self.study.revision != revision:
                self.panelist.refresh_from_db(fields=["name"])
            self._forget("snapshot", "drafts", "conflicts")
            yield

    def record(self, rows: Sequence[JudgementRow], withdrawn: Sequence[JudgementRow]) -> None:
        """Store an answer. Call under the lock. The seat stays current, which spares reading it again."""
        self.snapshot = answers.append(self.study, [self.panelist], self.snapshot, rows, withdrawn, self.typist)

    def keep_conflict(self, key: str, typed: Mapping[str, str], amendment_seen: int, writer: str, serial: int) -> None:
        """Keep some work aside. Call under the lock."""
        drafts.keep_conflict(self.panelist, key, typed, amendment_seen, writer, serial)
        self._forget("conflicts")

    def _forget(self, *cached_properties: str) -> None:
        for name in cached_properties:
            vars(self).pop(name, None)

    def url(self, name: str, **kwargs: Any) -> str:
        """The address of one of this seat's pages."""
        return reverse(f"{self.namespace}:{name}", kwargs=self.route | kwargs)

    def urls(self) -> dict[str, str]:
        """Those that take no arguments, for templates."""
        return {name: self.url(name) for name in ("welcome", "about", "tasks", "room", "practice")}


def seated(view: PageView) -> PageView:
    """Turns the personal link, or the study and panelist, in a URL into the view's `seat`."""

    @csrf_protect
    @facilitator
    def for_a_panelist(request: HttpRequest, study: Study, panelist: int, **kwargs: Any) -> HttpResponse:
        found = get_object_or_404(study.panelists, pk=panelist, removed=False)
        seat = Seat(found, "interview", {"study": study.pk, "panelist": panelist}, typist=str(request.user))
        return view(request, seat, **kwargs)

    # A personal link is its own credential and uses no cookie, so another site has nothing to forge.
    @csrf_exempt
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest, token: str | None = None, **kwargs: Any) -> HttpResponse:
        if token is None:
            return for_a_panelist(request, **kwargs)
        return view(request, Seat(panelist_with(token), "expert", {"token": token}), **kwargs)

    return guarded
