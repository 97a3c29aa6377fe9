import math
from itertools import groupby
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render

from frontend.expert.cards import DONE, Card, cards_of, is_current
from frontend.expert.practice import PracticeForm
from frontend.expert.seat import Seat, seated
from frontend.expert.tasks import TASKS


@seated
def welcome(request: HttpRequest, seat: Seat) -> HttpResponse:
    """The first page for a newcomer. Anyone who has begun resumes where they stopped."""
    cards = cards_of(seat)
    if seat.typist:
        return redirect(seat.url("tasks"))
    if not seat.drafts and not any(card.stored for card in cards):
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
    if request.method == "POST":  # keep the remaining answers from the last round
        for each in shown:
            if each.stored and each.progress == "open":
                each.saved({})
        return redirect(onward)
    return _page(request, f"expert/{task}/grid.html", seat, cards, shown=shown, task=TASKS[task], onward=onward)


@seated
def card(request: HttpRequest, seat: Seat, task: str, item: int) -> HttpResponse:
    cards = cards_of(seat)
    found = next((card for card in cards if (card.task.slug, card.pk) == (task, item)), None)
    if found is None:
        raise Http404
    onward = _onward(seat, cards, found)
    if request.method == "POST":
        found = found.saved(request.POST.dict())
        if request.headers.get("Accept") == "application/json":
            return _saved(found)
        return redirect(found.page if found.errors or found.task.grid else onward)
    if found.task.grid:
        return redirect(found.page)
    at = cards.index(found)
    same = [card for card in cards if card.task.title == found.task.title]
    place = {"number": same.index(found) + 1, "count": len(same), "back": cards[at - 1].page if at else None}
    return _page(
        request, "expert/card.html", seat, cards, card=found, onward=onward, last=at == len(cards) - 1, **place
    )


@seated
def practice(request: HttpRequest, seat: Seat) -> HttpResponse:
    form = PracticeForm(request.POST or None)
    return _page(
        request, "expert/practice.html", seat, cards_of(seat), form=form, **(form.outcome() if form.is_valid() else {})
    )


@seated
def room(request: HttpRequest, seat: Seat) -> HttpResponse:
    """What an open page asks for every few seconds."""
    return JsonResponse(_room(seat))


def _room(seat: Seat) -> dict[str, str]:
    study = seat.study
    led = study.follow and study.current_form and not seat.typist
    current = next((card.page for card in cards_of(seat) if is_current(study, card.key)), "") if led else ""
    return {"phase": f"{study.round} {study.phase}", "page": current}


def _saved(card: Card) -> JsonResponse:
    reply = {name: getattr(card, name) for name in ("typed", "errors", "status", "feedback", "progress")}
    return JsonResponse({**reply, "done": sum(other.progress in DONE for other in cards_of(card.seat))})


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
            **context,
        },
    )


def _resume(cards: list[Card]) -> str | None:
    """A draft comes first; then the first open form after the last answer; then any that were skipped."""
    last = max((at for at, card in enumerate(cards) if card.progress in DONE), default=0)
    waiting = [card for card in cards[last:] + cards[:last] if card.progress not in DONE]
    return min(waiting, key=lambda card: card.progress != "draft").page if waiting else None


def _onward(seat: Seat, cards: list[Card], card: Card) -> str:
    later = cards[cards.index(card) + 1 :]
    return later[0].page if later else seat.url("tasks")
