"""Storage. What a row or a judgement may hold is declared in `elicitation.tables`."""

from elicitation.models.answers import Conflict, Draft, Judgement, LateAnswer
from elicitation.models.items import Item, ItemChange
from elicitation.models.mail import Delivery, Mailing
from elicitation.models.people import Invitation, Membership, Panelist
from elicitation.models.studies import HistoryNote, Phase, Role, Study, Upload

__all__ = [
    "Conflict",
    "Delivery",
    "Draft",
    "HistoryNote",
    "Invitation",
    "Item",
    "ItemChange",
    "Judgement",
    "LateAnswer",
    "Mailing",
    "Membership",
    "Panelist",
    "Phase",
    "Role",
    "Study",
    "Upload",
]
