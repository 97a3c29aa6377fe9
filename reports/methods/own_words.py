"""Items' own words, for tables and charts that would otherwise show only their codes."""

from dataclasses import replace

from reports.blocks import Table
from reports.topic import Topic


def described(table: Table, topic: Topic, items: str) -> Table:
    """With a second column of descriptions, if any of the codes in the first has one. `items` names their table."""
    descriptions = [topic.description_of(items, row[0]) for row in table.rows]
    if not any(descriptions):
        return table
    rows = [[row[0], description, *row[1:]] for row, description in zip(table.rows, descriptions, strict=True)]
    head = [table.head[0], "Description", *table.head[1:]]
    return replace(table, head=head, rows=rows, prose=(1, *(column + 1 for column in table.prose)))


def chart_labels(descriptions: dict[str, str]) -> dict[str, str]:
    """By code: the description, or the code if there is none. Two items with the same words keep their codes too."""
    texts = list(descriptions.values())
    labels = {}
    for code, text in descriptions.items():
        if not text:
            labels[code] = code
        elif texts.count(text) > 1:
            labels[code] = f"{code}: {text}"
        else:
            labels[code] = text
    return labels
