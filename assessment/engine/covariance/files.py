"""A panelist's correlation or covariance matrix as a CSV file, at any size."""

import csv
import io
import re

import numpy as np

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.panel.gaps import PANEL
from elicitation.fitting.scales import Array
from elicitation.tables import Snapshot
from elicitation.tables.files import File
from elicitation.tables.formats.cells import csv_cell

KINDS = ("correlation", "covariance")


def matrix_file(snapshot: Snapshot, kind: str, panelist: str = PANEL) -> File | None:
    """Without a panelist, from the panel's average of each judgement. None if there is no such matrix."""
    opinions = Opinions(snapshot)
    if kind not in KINDS or panelist not in (PANEL, *opinions.names):
        return None
    if not opinions.names or any(opinions.missing()):
        return None
    rates = opinions.rates(panelist)
    matrix = rates.correlation.dense()
    if kind == "covariance":
        matrix *= np.outer(rates.sd, rates.sd)
    whose = re.sub(r"[\W_]+", "-", panelist).strip("-") or "panel"
    codes = [precursor.code for precursor in opinions.layout.precursors]
    return File(f"{kind}-{whose}.csv", _as_csv(codes, matrix).encode("utf-8-sig"))


def _as_csv(codes: list[str], matrix: Array) -> str:
    # The apostrophe stops a spreadsheet from reading a code as a formula.
    headings = [csv_cell(code) for code in codes]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["precursor", *headings])
    for heading, row in zip(headings, matrix, strict=True):
        cells = [f"{value:.12g}" for value in row.tolist()]
        writer.writerow([heading, *cells])
    return text.getvalue()
