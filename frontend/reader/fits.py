"""The page that fits standard families to a result's distributions."""

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render

from assessment.access import visible_runs
from assessment.models import Run
from elicitation.downloads import attachment
from elicitation.fitting.scales import Scale
from elicitation.models import Study
from elicitation.tables import InputError
from frontend.guards import member
from frontend.reader.dashboard import report_of
from reports.blocks import View
from reports.fits import MOST_SAMPLES, FitOptions, Fitting, choices
from reports.panel.topic import PanelTopic

FILES = {"parameters": Fitting.parameters_file, "samples": Fitting.samples_file}


def panel_topic(study: Study, number: int, query: QueryDict) -> tuple[Run, PanelTopic]:
    run = get_object_or_404(visible_runs(study), number=number, state=Run.State.FINISHED)
    topic = report_of(run).topic(query.get("topic", ""))
    if not isinstance(topic, PanelTopic):
        raise Http404
    return run, topic


def options_in(query: QueryDict) -> FitOptions:
    return FitOptions.parse({name: query[name] for name in FitOptions.model_fields if query.get(name)})


@member
def fits(request: HttpRequest, study: Study, number: int) -> HttpResponse:
    query = request.GET
    run, topic = panel_topic(study, number, query)
    view = View({"log": True, "linear": False}.get(query.get("axis", "")))
    context = {
        "study": study,
        "run": run,
        "topic": topic,
        "origin": topic.snapshot.study.origin,
        "choices": choices(topic),
        "needs_bounds": topic.panel.scale is not Scale.PROBABILITY,
        "typed": {"samples": FitOptions().samples, "seed": FitOptions().seed, **query.dict()},
        "most_samples": MOST_SAMPLES,
    }
    try:
        fitting = Fitting(topic, options_in(query))
        if write := FILES.get(query.get("download", "")):
            return attachment(write(fitting))
    except InputError as error:
        return render(request, "reader/fits.html", context | {"problems": error.problems}, status=400)
    return render(request, "reader/fits.html", context | {"fitting": fitting, "sections": fitting.sections(view)})
