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
from frontend.forms import RecordForm
from frontend.guards import facilitator
from publishing.editions import report_of
from reports.panel.topic import PanelTopic


@facilitator
def overrides(request: HttpRequest, study: Study) -> HttpResponse:
    topic = request.GET.get("topic", "")
    result, _, question = topic.partition(":")
    present = {
        pk: row
        for pk, row in setup_of(study).table(Override).items()
        if isinstance(row, Override) and (row.result, row.subject) == (result, question)
    }
    if "remove" in request.POST:
        if (pk := next((pk for pk in present if str(pk) == request.POST["remove"]), None)) is None:
            raise Http404
        setup.remove_row(study, pk)
        return run_and_show(request, study, topic)
    options = {"panelist": setup_of(study).snapshot.panelists}
    form = RecordForm(request, Override, columns=["panelist", "outlier", "group", "reason"], options=options)
    form.initial["outlier"] = True
    form.opened_on = table_as_seen(study, Override)
    # The results that the facilitator comes from may show letters.
    shown = {
        name: letter if study.info.anonymous else name for letter, name in study.panel.values_list("letter", "name")
    }
    run = study.runs.filter(state=Run.State.FINISHED).first()
    found = report_of(run).topic(topic) if run else None
    outliers = found.panel.outliers if isinstance(found, PanelTopic) else []
    form.fields["panelist"].widget.choices = [
        ("", "Choose…"),
        *(
            (name, label + f", who is {name}" * (label != name) + " (an outlier now)" * (label in outliers))
            for name, label in shown.items()
        ),
    ]
    if form.is_valid():
        with form.showing_problems():
            row = Override.parse(
                {"result": result, "output" if result == "models" else "question": question, **form.cleaned_data}
            )
            with locked(study):
                form.check_seen(table_as_seen(study, Override))
                setup.add_rows(study, [row], replace=True)
            return run_and_show(request, study, topic)
    context = {
        "study": study,
        "form": form,
        "present": present,
        "topic": topic,
        "question": question,
        "outliers": outliers,
    }
    return render(request, "facilitator/overrides.html", context)
