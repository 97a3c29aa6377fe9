import math
from itertools import groupby
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string

from frontend.expert.cards import DONE, Card, cards_of, is_current
from frontend.expert.conflicts import choose
from frontend.expert.practice import PracticeForm
from frontend.expert.saving import Saved, present_card, save
from frontend.expert.seat import Seat, seated
from frontend.expert.writes import Write
from frontend.methods.all import TASKS

# The states that need the expert's attention, most urgent first.
_URGENT = ("conflict", "unconfirmed", "draft")


@seated
def welcome(request: HttpRequest, seat: Seat) -> HttpResponse:
    """The first page for a newcomer. Anyone who has begun resumes where they stopped."""
    cards = cards_of(seat)
    if seat.typist:
        return redirect(seat.url("tasks"))
    if not seat.has_begun:
        return _about(request, seat, cards)
    return redirect(_resume(cards) or seat.url("tasks"))


@seated
def about(request: HttpRequest, seat: Seat) -> HttpResponse:
    return _about(request, seat, cards_of(seat))


@seated
def tasks(request: HttpRequest, seat: Seat) -> HttpResponse:
    cards = cards_of(seat)
    groups = [list(some) for _, some in groupby(cards, lambda card: card.task.title)]
    listed = [(some[0].task, some, sum(card.progress in DONE for card in some)) for some in groups]
    return _page(request, "expert/tasks.html", seat, cards, groups=listed, resume=_resume(cards))


@seated
def grid(request: HttpRequest, seat: Seat, task: str) -> HttpResponse:
    cards = cards_of(seat)
    shown = [card for card in cards if card.task.slug == task and card.task.grid]
    if not shown:
        raise Http404
    onward = _onward(seat, cards, shown[-1])
    if request.method == "POST":
        # Keep the remaining answers from the last round. One that has since become unconfirmed is not among them.
        for each in shown:
            if each.stored and each.progress == "open":
                save(seat, each.key, Write({}))
        return redirect(onward)
    return _page(request, f"expert/{task}/grid.html", seat, cards, shown=shown, task=TASKS[task], onward=onward)


@seated
def card(request: HttpRequest, seat: Seat, task: str, item: int) -> HttpResponse:
    form = f"{task}-{item}"
    if request.method == "POST":
        return _post(request, seat, form)
    cards = cards_of(seat)
    key = present_card(seat, form).key
    at, found = next((at, card) for at, card in enumerate(cards) if card.key == key)
    if found.task.grid or key != form:
        return redirect(found.page)
    same = [card for card in cards if card.task.title == found.task.title]
    place = {
        "number": same.index(found) + 1,
        "count": len(same),
        "back": cards[at - 1].page if at else None,
        "onward": _onward(seat, cards, found),
        "last": at == len(cards) - 1,
    }
    return _page(request, "expert/card.html", seat, cards, card=found, **place)


def _post(request: HttpRequest, seat: Seat, form: str) -> HttpResponse:
    write = Write.parse(request.POST.dict())
    if conflict := request.POST.get("use") or request.POST.get("discard"):
        return redirect(choose(seat, form, conflict, "use" in request.POST, write.version).page)
    saved = save(seat, form, write)
    if request.headers.get("Accept") == "application/json":
        return _saved(saved)
    found = saved.card
    if saved.outdated or found.errors or found.task.grid:
        return redirect(found.page)
    return redirect(_onward(seat, cards_of(seat), found))


@seated
def practice(request: HttpRequest, seat: Seat) -> HttpResponse:
    form = PracticeForm(request.POST or None)
    return _page(
        request, "expert/practice.html", seat, cards_of(seat), form=form, **(form.outcome() if form.is_valid() else {})
    )


@seated
def room(request: HttpRequest, seat: Seat) -> HttpResponse:
    """What an open page asks for every few seconds. If its set-up is old, it also learns each form's version."""
    reply: dict[str, Any] = {**_room(seat)}
    revision = str(seat.study.revision)
    if request.GET.get("revision", revision) != revision:
        reply |= {"revision": revision, "versions": {card.key: str(card.version) for card in cards_of(seat)}}
    return JsonResponse(reply)


def _room(seat: Seat) -> dict[str, str]:
    study = seat.study
    led = study.follow and study.current_form and not seat.typist
    current = next((card.page for card in cards_of(seat) if is_current(study, card.key)), "") if led else ""
    return {"phase": f"{study.round} {study.phase}", "page": current}


def _saved(saved: Saved) -> JsonResponse:
    card = saved.card
    reply = {name: getattr(card, name) for name in ("typed", "errors", "status", "feedback", "progress")}
    if saved.outdated:
        reply["status"] = "This page is out of date. Reload it to see what counts."
    return JsonResponse(
        {
            **reply,
            "version": str(card.version),
            "outdated": saved.outdated,
            "ambiguity": render_to_string("forms/ambiguity.html", {"ambiguity": card.ambiguity}).strip(),
            "done": sum(other.progress in DONE for other in cards_of(card.seat)),
        }
    )


def _about(request: HttpRequest, seat: Seat, cards: list[Card]) -> HttpResponse:
    minutes = 5 * math.ceil(sum(card.task.minutes_each for card in cards) / 5)
    return _page(request, "expert/about.html", seat, cards, minutes=minutes, resume=_resume(cards))


def _page(request: HttpRequest, template: str, seat: Seat, cards: list[Card], **context: Any) -> HttpResponse:
    done = sum(card.progress in DONE for card in cards)
    return render(
        request,
        template,
        {
            "seat": seat,
            "info": seat.study.public_info,
            "room": _room(seat),
            "done": done,
            "total": len(cards),
            "in_conflict": [card for card in cards if card.conflicts and card is not context.get("card")],
            **context,
        },
    )


def _resume(cards: list[Card]) -> str | None:
    """What is urgent comes first; then the first open form after the last answer; then any that were skipped."""
    last = max((at for at, card in enumerate(cards) if card.progress in DONE), default=0)
    in_turn = cards[last:] + cards[:last]
    for state in (*_URGENT, "open"):
        for card in in_turn:
            if card.progress == state:
                return card.page
    return None


def _onward(seat: Seat, cards: list[Card], card: Card) -> str:
    keys = [each.key for each in cards]
    later = cards[keys.index(card.key) + 1 :]
    return later[0].page if later else seat.url("tasks")
