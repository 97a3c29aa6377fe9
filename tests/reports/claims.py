"""Everything that one topic prints, for tests of what it may and may not claim."""

from assessment.engine import assess
from reports.blocks import Figure, Points, Table, Text, View
from reports.report import Report


def topic_of(snapshot, key, samples=2000, seed=1):
    return Report(snapshot, assess(snapshot, samples=samples, seed=seed)).topic(key)


def blocks(topic):
    found = []
    for section in topic.sections(View()):
        for block in section.blocks:
            found += [block, block.table] if isinstance(block, Figure) else [block]
    return found


def table(topic, title):
    return next(block for block in blocks(topic) if isinstance(block, Table) and block.title.startswith(title))


def printed(topic):
    """With plain spaces, and a bar between cells."""
    lines = [topic.headline(), topic.verdict(), *topic.drivers(), *topic.warnings()]
    lines += [f"{figure.label}|{figure.value}|{figure.detail}" for figure in topic.key_figures()]
    lines += [section.title for section in topic.sections(View())]
    for block in blocks(topic):
        match block:
            case Text():
                lines.append(block.text)
            case Figure():
                lines.append(block.caption)
            case Table():
                lines += [block.title, *map("|".join, [block.head, *block.rows]), block.note]
            case Points():
                lines += [point.text for point in block.points]
    return "\n".join(lines).replace("\N{NARROW NO-BREAK SPACE}", " ")
