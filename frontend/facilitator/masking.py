"""Reviewing masked words: on a page of its own, and as part of the pages that reveal and publish."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from elicitation.masking import masker_of
from elicitation.models import Study
from elicitation.services import masking as decisions
from elicitation.tables.rows.fields import is_blank
from elicitation.tables.rows.masking import MaskedWord
from frontend.facilitator.masking_review import Review
from frontend.guards import facilitator
from frontend.posts import flashing_problems

PER_PAGE = 50
# The names of the buttons in `facilitator/masking_review.html`.
_BUTTONS = ("restore", "mask_again", "stop_masking", "turn_to")


@facilitator
def masking(request: HttpRequest, study: Study) -> HttpResponse:
    review = Review(study)
    if is_review_step(request):
        return take_review_step(request, review)
    return render(request, "facilitator/masking.html", review_context(request, review))


@facilitator
def texts(request: HttpRequest, study: Study) -> HttpResponse:
    """For finding what no list of names can, such as a nickname."""
    page = Paginator(Review(study).passages, 4 * PER_PAGE).get_page(request.GET.get("page"))
    masker = masker_of(study)
    shown = [(passage.place, masker.mask(passage.text)) for passage in page]
    return render(request, "facilitator/masked_texts.html", {"study": study, "page": page, "texts": shown})


def review_context(request: HttpRequest, review: Review) -> dict[str, Any]:
    """What `facilitator/masking_review.html` needs."""
    page = Paginator(review.findings, PER_PAGE).get_page(request.GET.get("page"))
    return {"study": review.study, "review": review, "findings": page}


def is_review_step(request: HttpRequest) -> bool:
    """Whether the post is about masking, and not the main button of the page that holds the review."""
    return _wants_word_masked(request) or any(button in request.POST for button in _BUTTONS)


def _wants_word_masked(request: HttpRequest) -> bool:
    """A word left in the field counts too, or pressing Reveal next would show it for good."""
    return "mask_word" in request.POST or not is_blank(request.POST.get("word"))


def take_review_step(request: HttpRequest, review: Review) -> HttpResponse:
    """Does what the button asks, and leads back to the same place on the same page."""
    anchor = "masking"
    with flashing_problems(request):
        if "restore" in request.POST or "mask_again" in request.POST:
            anchor = _decide_on_finding(request, review)
        elif "stop_masking" in request.POST:
            decisions.stop_masking(review.study, MaskedWord.parse({"word": request.POST["stop_masking"]}))
        if _wants_word_masked(request):
            anchor = ""  # the top, where the outcome is told
            _mask_word(request, review.study)
    page = request.POST.get("turn_to") or request.GET.get("page", "1")
    address = f"{request.path}?{urlencode({'page': page})}"
    return redirect(f"{address}#{anchor}" if anchor else address)


def _decide_on_finding(request: HttpRequest, review: Review) -> str:
    """Returns the anchor to come back to."""
    key = request.POST.get("restore") or request.POST.get("mask_again")
    finding = next((each for each in review.findings if each.key == key), None)
    if finding is None:
        messages.error(request, "That sentence has changed since you opened the page. Look at it again.")
        return ""
    if "restore" in request.POST:
        decisions.restore_word(review.study, finding.row)
    else:
        decisions.mask_again(review.study, finding.row)
    return f"word-{finding.key}"


def _mask_word(request: HttpRequest, study: Study) -> None:
    if is_blank(request.POST.get("word")):
        messages.error(request, "Type the word that you want to mask.")
        return
    row = MaskedWord.parse({"word": request.POST["word"]})
    decisions.mask_word(study, row)
    messages.success(request, f"“{row.word}” is now masked wherever it stands.")
