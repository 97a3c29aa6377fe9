"""The page that fits standard families to a result's distributions."""

from dataclasses import dataclass

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from elicitation.downloads import attachment
from elicitation.fitting.parametric import FAMILIES
from elicitation.fitting.scales import Scale
from elicitation.models import Study
from elicitation.storage import setup_of
from elicitation.tables import InputError
from elicitation.tables.rows.adopted_fits import AdoptedFit
from frontend.reader.dashboard import view_in
from frontend.reader.reports import with_edition
from publishing.editions import Edition
from reports.adopted import whose
from reports.blocks import View
from reports.fits import MAX_SAMPLES, FitOptions, Fitting, choices
from reports.panel.topic import PanelTopic
from reports.report import Report

FILES = {"parameters": Fitting.parameters_file, "samples": Fitting.samples_file}


@dataclass(frozen=True)
class Adopted:
    """A stored row, as the page lists it."""

    pk: int
    family: str
    whose: str


def adopted_for(study: Study, key: str) -> list[Adopted]:
    """What the study adopts for this result now. It holds names, so it is for facilitators."""
    found = []
    for pk, row in setup_of(study).table(AdoptedFit).items():
        if isinstance(row, AdoptedFit) and row.result_key == key:
            found.append(Adopted(pk, FAMILIES[row.family].name, whose(row)))
    return found


def panel_topic(report: Report, query: QueryDict) -> PanelTopic:
    """The pooled result that the query names, or 404."""
    topic = report.topic(query.get("topic", ""))
    if not isinstance(topic, PanelTopic):
        raise Http404
    return topic


def options_in(query: QueryDict) -> FitOptions:
    return FitOptions.parse({name: query[name] for name in FitOptions.model_fields if query.get(name)})


@with_edition
def fits(request: HttpRequest, edition: Edition, here: str) -> HttpResponse:
    """The fitted families, or with `?download=` their parameters or samples as a file."""
    query = request.GET
    topic = panel_topic(edition.report, query)
    view = View(view_in(query).log)
    context = {
        "study": edition.study,
        "edition": edition,
        "here": here,
        "topic": topic,
        "origin": topic.snapshot.study.origin,
        "choices": choices(topic),
        "needs_bounds": topic.panel.scale is not Scale.PROBABILITY,
        "typed": {"samples": FitOptions().samples, "seed": FitOptions().seed, **query.dict()},
        "most_samples": MAX_SAMPLES,
    }
    if not edition.publication:  # only facilitators see a draft
        context["adopted"] = adopted_for(edition.study, topic.key)
    try:
        fitting = Fitting(topic, options_in(query))
        if write := FILES.get(query.get("download", "")):
            return attachment(write(fitting))
    except InputError as error:
        return render(request, "reader/fits.html", context | {"problems": error.problems}, status=400)
    return render(request, "reader/fits.html", context | {"fitting": fitting, "sections": fitting.sections(view)})
