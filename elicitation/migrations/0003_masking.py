"""Recovers the names that have left each panel, and finds the reports whose texts may hold letters for names."""

import json
import re
from typing import Any

from django.db import migrations, models

# As the history words a change: Changed panelist Ann: name from “Ann” to “Bo”; email from “” to “bo@example.org”
CHANGE = re.compile(r"[:;] (?:name|email) from “(.*?)” to “")
REWRITTEN_COLUMNS = ("purpose", "origin", "rationale", "reason", "group")


def recover_former_names(apps: Any, schema_editor: Any) -> None:
    item = apps.get_model("elicitation", "Item")
    for study in apps.get_model("elicitation", "Study").objects.all():
        names = []
        for panelist in study.panelists.filter(removed=True):
            names += [panelist.name, panelist.details.get("email", "")]
        for event in study.events.filter(what__startswith="Changed panelist ").order_by("id"):
            names += CHANGE.findall(event.what)
        for position, name in enumerate(dict.fromkeys(names)):
            if name.strip():
                item.objects.create(study=study, table="former_names", position=position, cells={"name": name[:200]})


def find_lettered_reports(apps: Any, schema_editor: Any) -> None:
    judgements = apps.get_model("elicitation", "Judgement").objects
    for study in apps.get_model("elicitation", "Study").objects.all():
        written = set(judgements.filter(panelist__study=study).values_list("rationale", flat=True))
        written |= texts_in([study.settings, *study.items.values_list("cells", flat=True)])
        reports = apps.get_model("publishing", "Publication").objects.filter(study=study).order_by("number")
        study.lettered_reports = [report.number for report in reports if may_hold_letters(report, written)]
        study.save(update_fields=["lettered_reports"])


def may_hold_letters(report: Any, written: set[str]) -> bool:
    """Whether it has a text with a panelist's letter that nobody is known to have written so."""
    tables = json.loads(report.run.snapshot)
    settings = tables.pop("study")
    if not settings.get("anonymous"):
        return False
    letters = {row["name"] for row in tables.get("panelists", [])}
    texts = {report.summary} | texts_in([settings])
    for rows in tables.values():
        texts |= texts_in(rows)
    return any(letters.intersection(re.findall(r"\w+", text)) for text in texts - written)


def texts_in(rows: list[dict[str, Any]]) -> set[str]:
    texts: set[str] = set()
    for row in rows:
        texts.update(row[column] for column in REWRITTEN_COLUMNS if isinstance(row.get(column), str))
    return texts


class Migration(migrations.Migration):
    dependencies = [("elicitation", "0002_answers_as_asked"), ("publishing", "0001_initial")]

    operations = [
        migrations.AddField("study", "lettered_reports", models.JSONField(default=list)),
        migrations.RunPython(find_lettered_reports, migrations.RunPython.noop),
        migrations.RunPython(recover_former_names, migrations.RunPython.noop),
    ]
