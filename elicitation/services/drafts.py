"""Keeping what an expert typed that is not an answer: drafts, and work that conflicts with a later change.

A form is named by its task and the id of its item, as in `questions-12`.
"""

from collections.abc import Collection, Mapping

from elicitation.history import note
from elicitation.models import Conflict, Draft, Panelist, Study

# In a draft, the id of the late answer that it spells out.
LATE = "(late)"


def item_of(form: str) -> int:
    """The id of the item that a form is about."""
    return int(form.rpartition("-")[2])


def keep_draft(draft: Draft) -> None:
    """Store a draft in place of the panelist's earlier one of that form, in one query."""
    fields = ["typed", "reads_as", "receipts"]
    Draft.objects.bulk_create([draft], update_conflicts=True, unique_fields=["panelist", "form"], update_fields=fields)


def keep_conflict(
    panelist: Panelist, form: str, typed: Mapping[str, str], amendment_seen: int, writer: str, serial: int
) -> None:
    """Call under the lock. A page that goes on typing adds to its one conflict."""
    earlier = panelist.conflicts.filter(form=form, writer=writer).first() if writer else None
    if earlier is None:
        panelist.conflicts.create(form=form, typed=typed, amendment_seen=amendment_seen, writer=writer, serial=serial)
    elif serial > earlier.serial:
        earlier.typed = typed
        earlier.serial = serial
        earlier.save(update_fields=["typed", "serial"])


def close_conflict(conflict: Conflict, what: str) -> None:
    """`what` tells the history what was chosen, with the words that were not."""
    note(conflict.panelist.study, what)
    conflict.delete()


def unfinished_drafts(study: Study, items: Collection[int]) -> list[Draft]:
    """Every panelist's drafts on these items that are not a valid answer yet."""
    drafts = Draft.objects.filter(panelist__study=study, reads_as__isnull=True).select_related("panelist")
    return [draft for draft in drafts if item_of(draft.form) in items]


def set_aside(draft: Draft, amendment_seen: int) -> None:
    """Call under the lock. The draft leaves its form, and waits for the expert to use or discard it."""
    typed = {name: text for name, text in draft.typed.items() if name != LATE}
    # Under the name of the page that typed it, so that the rest of that page's work joins it.
    writer = draft.receipts[-1]["writer"] if draft.receipts else ""
    keep_conflict(draft.panelist, draft.form, typed, amendment_seen, writer, serial=0)
    clear(draft)


def clear(draft: Draft) -> None:
    """The form shows the answer that counts again. Its receipts stay."""
    draft.typed = {}
    draft.reads_as = {}
    draft.save(update_fields=["typed", "reads_as"])
