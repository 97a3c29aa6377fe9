"""The pages of a panelist, which a facilitator also uses to type for one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from frontend.expert.cards import Card, card_named, cards_of
from frontend.expert.conflicts import choose
from frontend.expert.display import DisplayedCard
from frontend.expert.practice import PracticeForm
from frontend.expert.saving import save
from frontend.expert.seat import Seat, seated
from frontend.expert.states import Progress
from frontend.expert.tasks.base import Task
from frontend.expert.writes import Write
from frontend.methods.all import TASKS

# The states that need the expert's attention, most urgent first.
_TO_DO = (Progress.CONFLICT, Progress.UNCONFIRMED, Progress.DRAFT, Progress.OPEN)


@dataclass(frozen=True)
class TaskGroup:
    """The cards under one heading of the task list."""

    cards: list[Card]

    @property
    def task(self) -> Task:
        return self.cards[0].task

    @property
    def done(self) -> int:
        return _count_done(self.cards)

    @property
    def all_done(self) -> bool:
        return self.done == len(self.cards)

    @property
    def listed(self) -> list[Card]:
        """A grid has one line for all its cards, so only those in doubt get their own."""
        if self.task.grid:
            return [card for card in self.cards if card.progress.is_in_doubt]
        return self.cards


@seated
def welcome(request: HttpRequest, seat: Seat) -> HttpResponse:
    """The first page for a newcomer. Anyone who has begun resumes where they stopped."""
    cards = cards_of(seat)
    if seat.typist:
        return redirect(seat.url("tasks"))
    if not seat.has_begun:
        return _about(request, seat, cards)
    return redirect(_page_to_resume(cards) or seat.url("tasks"))


@seated
def about(request: HttpRequest, seat: Seat) -> HttpResponse:
    return _about(request, seat, cards_of(seat))


@seated
def tasks(request: HttpRequest, seat: Seat) -> HttpResponse:
    cards = cards_of(seat)
    groups = [TaskGroup(list(group)) for _, group in groupby(cards, lambda card: card.task.title)]
    return _page(request, "expert/tasks.html", seat, cards, groups=groups, resume=_page_to_resume(cards))


@seated
def grid(request: HttpRequest, seat: Seat, task: str) -> HttpResponse:
    """All the cards of one task. Each saves by itself, and a post here keeps the other answers of the last round."""
    cards = cards_of(seat)
    shown = [DisplayedCard.of(card) for card in cards if card.task.slug == task and card.task.grid]
    if not shown:
        raise Http404
    onward = _page_after(shown[-1], cards)
    if request.method == "POST":
        for card in shown:
            # An answer that has since become unconfirmed is not open, and so is not kept by this.
            if card.stored and card.progress is Progress.OPEN:
                save(seat, card.key, Write({}))
        return redirect(onward)
    return _page(request, f"expert/{task}/grid.html", seat, cards, shown=shown, task=TASKS[task], onward=onward)


@seated
def card(request: HttpRequest, seat: Seat, task: str, item: int) -> HttpResponse:
    """One card on a page of its own. Every card is saved here, also those of a grid."""
    key = f"{task}-{item}"
    if request.method == "POST":
        return _post(request, seat, key)
    shown = DisplayedCard.of(card_named(seat, key))
    if shown.task.grid or shown.key != key:
        return redirect(shown.page)
    cards = cards_of(seat)
    position = _position(shown, cards)
    same_heading = [other for other in cards if other.task.title == shown.task.title]
    return _page(
        request,
        "expert/card.html",
        seat,
        cards,
        card=shown,
        number=_position(shown, same_heading) + 1,
        count=len(same_heading),
        back=cards[position - 1].page if position > 0 else None,
        onward=_page_after(shown, cards),
        last=position == len(cards) - 1,
        # This card shows its own conflicts.
        in_conflict=[other for other in cards if other.conflicts and other.key != key],
    )


def _post(request: HttpRequest, seat: Seat, key: str) -> HttpResponse:
    write = Write.parse(request.POST.dict())
    conflict = request.POST.get("use") or request.POST.get("discard")
    if conflict:
        chosen = choose(seat, key, conflict, use="use" in request.POST, seen=write.version)
        return redirect(chosen.page)
    saved = save(seat, key, write)
    card = DisplayedCard.of(saved.card)
    if request.headers.get("Accept") == "application/json":
        return _reply_to_script(card, saved.outdated)
    if saved.outdated or card.errors or card.task.grid:
        return redirect(card.page)
    return redirect(_page_after(card, cards_of(seat)))


def _reply_to_script(card: DisplayedCard, outdated: bool) -> JsonResponse:
    """What `answer-form.js` shows after a save."""
    return JsonResponse(
        {
            "typed": card.typed,
            "errors": card.errors,
            "status": "This page is out of date. Reload it to see what counts." if outdated else card.status,
            "feedback": card.feedback,
            "progress": card.progress,
            "version": str(card.version),
            "outdated": outdated,
            "ambiguity": render_to_string("forms/ambiguity.html", {"ambiguity": card.ambiguity}).strip(),
            "done": _count_done(cards_of(card.seat)),
        }
    )


@seated
def practice(request: HttpRequest, seat: Seat) -> HttpResponse:
    form = PracticeForm(request.POST or None)
    score = form.score() if form.is_valid() else None
    return _page(request, "expert/practice.html", seat, cards_of(seat), form=form, score=score)


@seated
def room(request: HttpRequest, seat: Seat) -> HttpResponse:
    """What an open page asks for every few seconds. If its set-up is old, it also learns each card's version."""
    revision = str(seat.study.revision)
    if request.GET.get("revision", revision) == revision:
        return JsonResponse(_room(seat))
    versions = {card.key: str(card.version) for card in cards_of(seat)}
    return JsonResponse({**_room(seat), "revision": revision, "versions": versions})


def _room(seat: Seat) -> dict[str, str]:
    return {"phase": f"{seat.study.round} {seat.study.phase}", "page": _page_led_to(seat)}


def _page_led_to(seat: Seat) -> str:
    """Where the facilitator leads the experts' screens. Empty if nowhere."""
    study = seat.study
    if study.follow and study.current_form and not seat.typist:
        for card in cards_of(seat):
            if card.assignment.is_current(study):
                return card.page
    return ""


def _about(request: HttpRequest, seat: Seat, cards: list[Card]) -> HttpResponse:
    minutes = sum(card.task.minutes_each for card in cards)
    rounded_up = 5 * math.ceil(minutes / 5)
    return _page(request, "expert/about.html", seat, cards, minutes=rounded_up, resume=_page_to_resume(cards))


def _page(request: HttpRequest, template: str, seat: Seat, cards: list[Card], **context: Any) -> HttpResponse:
    """Render with what `expert/base.html` needs."""
    shared = {
        "seat": seat,
        "info": seat.study.public_info,
        "room": _room(seat),
        "done": _count_done(cards),
        "total": len(cards),
        "in_conflict": [card for card in cards if card.conflicts],
    }
    return render(request, template, shared | context)


def _count_done(cards: Iterable[Card]) -> int:
    return sum(card.progress.is_done for card in cards)


def _page_to_resume(cards: list[Card]) -> str | None:
    """What is urgent comes first; then the first open card after the last answer; then any that were skipped."""
    last_done = max((position for position, card in enumerate(cards) if card.progress.is_done), default=0)
    in_turn = cards[last_done:] + cards[:last_done]
    for progress in _TO_DO:
        for card in in_turn:
            if card.progress is progress:
                return card.page
    return None


def _page_after(card: Card, cards: list[Card]) -> str:
    later = cards[_position(card, cards) + 1 :]
    return later[0].page if later else card.seat.url("tasks")


def _position(card: Card, cards: list[Card]) -> int:
    return [other.key for other in cards].index(card.key)
