from django import template

from elicitation.fitting.correlation import LEVELS
from frontend.expert.seat import Seat
from frontend.expert.tasks.levels import scale_of

register = template.Library()


@register.simple_tag
def level_scale(seat: Seat) -> list[tuple[str, str, float]]:
    """Each correlation level, its name, and what it means on the panelist's own scale."""
    return [(level, LEVELS[level], value) for level, value in scale_of(seat.snapshot, seat.panelist.name).items()]
