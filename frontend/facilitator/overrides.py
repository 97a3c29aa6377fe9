"""The facilitator's say on who is an outlier in one result."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render

from assessment.models import Run
from elicitation.models import Study
from elicitation.services import setup
from elicitation.storage import locked, setup_of
from elicitation.tables.rows.overrides import Override
from frontend.facilitator.runs import run_and_show
from frontend.facilitator.setup import table_as_seen
from frontend.guards import facilitator
from frontend.record_forms import RecordForm
from publishing.editions import report_of
from reports.panel.topic import PanelTopic


@facilitator
def overrides(request: HttpRequest, study: Study) -> HttpResponse:
    """For the result that `?topic=` names. A change starts a run, and leads back to that result."""
    topic = request.GET.get("topic", "")
    result, _, subject = topic.partition(":")
    present = _overrides_on(study, result, subject)
    if "remove" in request.POST:
        ids = {str(pk): pk for pk in present}
        if request.POST["remove"] not in ids:
            raise Http404
        setup.remove_row(study, ids[request.POST["remove"]])
        return run_and_show(request, study, topic)

    outliers = _latest_outliers(study, topic)
    form = _override_form(request, study, outliers)
    if form.is_valid():
        with form.showing_problems():
            row = Override.parse({"result": result, Override.subject_column(result): subject, **form.cleaned_data})
            with locked(study):
                form.check_seen(table_as_seen(study, Override))
                setup.add_rows(study, [row], replace=True)
            return run_and_show(request, study, topic)
    context = {
        "study": study,
        "form": form,
        "present": present,
        "topic": topic,
        "question": subject,
        "outliers": outliers,
    }
    return render(request, "facilitator/overrides.html", context)


def _overrides_on(study: Study, result: str, subject: str) -> dict[int, Override]:
    return {
        pk: row
        for pk, row in setup_of(study).table(Override).items()
        if isinstance(row, Override) and row.result == result and row.subject == subject
    }


def _latest_outliers(study: Study, topic: str) -> list[str]:
    """As the latest finished run calls them: by letter if the study is anonymous."""
    run = study.runs.filter(state=Run.State.FINISHED).first()
    found = report_of(run).topic(topic) if run else None
    return found.panel.outliers if isinstance(found, PanelTopic) else []


def _override_form(request: HttpRequest, study: Study, outliers: list[str]) -> RecordForm:
    options = {"panelist": setup_of(study).snapshot.panelists}
    form = RecordForm(request, Override, columns=["panelist", "outlier", "group", "reason"], options=options)
    form.initial["outlier"] = True
    form.opened_on = table_as_seen(study, Override)
    choices = [("", "Choose…")]
    for letter, name in study.panel.values_list("letter", "name"):
        # The results that the facilitator comes from may show letters.
        in_results = letter if study.info.anonymous else name
        label = name if in_results == name else f"{in_results}, who is {name}"
        choices.append((name, f"{label} (an outlier now)" if in_results in outliers else label))
    form.fields["panelist"].widget.choices = choices
    return form
