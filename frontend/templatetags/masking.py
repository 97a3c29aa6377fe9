from typing import Any

from django import template

from elicitation.anonymity.review import findings_in
from elicitation.anonymity.texts import passages_of
from elicitation.masking import masker_of
from elicitation.models import Study
from elicitation.storage import setup_of
from publishing.editions import named_reports

register = template.Library()


@register.inclusion_tag("facilitator/masking_notice.html")
def masking_notice(study: Study) -> dict[str, Any]:
    """Panelists read the set-up before any reveal, so a word masked in it needs a look straight away."""
    findings = findings_in(passages_of(setup_of(study).snapshot), masker_of(study))
    return {"study": study, "count": sum(not finding.restored for finding in findings)}


register.filter("named_reports", named_reports)
