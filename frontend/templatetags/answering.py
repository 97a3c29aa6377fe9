"""For the pages that show how far the panel's answers have come."""

from django import template
from django.utils.crypto import salted_hmac
from django.utils.safestring import SafeString, mark_safe

from accounts.models import User
from frontend.expert.conflicts import kept_aside
from frontend.expert.states import Progress

_MARKS = {
    Progress.ANSWERED: "●",
    Progress.DRAFT: "◐",
    Progress.DECLINED: "–",
    Progress.OPEN: "○",
    Progress.UNCONFIRMED: "?",
    Progress.CONFLICT: "!",
}
_CELLS = {
    state: f'<td class="{state}"><span role="img" aria-label="{state}">{mark}</span></td>'
    for state, mark in _MARKS.items()
}

register = template.Library()
register.filter("kept_aside", kept_aside)


@register.filter
def state_cells(states: list[Progress]) -> SafeString:
    """In Python, because a template loop over thousands of cells is slow."""
    return mark_safe("".join(_CELLS[state] for state in states))


@register.filter
def storage_key(user: User) -> str:
    """Under which a browser keeps what this facilitator has typed for panelists and not yet sent."""
    return salted_hmac("riskpanel.typist", str(user.pk), algorithm="sha256").hexdigest()[:20]
