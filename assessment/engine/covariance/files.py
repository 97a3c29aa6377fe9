"""A panelist's correlation or covariance matrix as a CSV file, at any size."""

import csv
import io
import re

import numpy as np

from assessment.engine.covariance.opinions import Opinions
from assessment.engine.panel.gaps import PANEL
from elicitation.tables import Snapshot
from elicitation.tables.files import File
from elicitation.tables.formats.grids import FORMULA_START

KINDS = ("correlation", "covariance")


def matrix_file(snapshot: Snapshot, kind: str, panelist: str = PANEL) -> File | None:
    """Without a panelist, from the panel's average of each judgement. None if there is no such matrix."""
    opinions = Opinions(snapshot)
    if kind not in KINDS or panelist not in (PANEL, *opinions.names) or not opinions.names or any(opinions.missing()):
        return None
    rates = opinions.rates(panelist)
    matrix = rates.correlation.dense()
    if kind == "covariance":
        matrix *= np.outer(rates.sd, rates.sd)
    codes = ["'" * bool(FORMULA_START.match(row.code)) + row.code for row in opinions.layout.precursors]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["precursor", *codes])
    writer.writerows([code, *map("{:.12g}".format, row.tolist())] for code, row in zip(codes, matrix, strict=True))
    whose = re.sub(r"[\W_]+", "-", panelist).strip("-") or "panel"
    return File(f"{kind}-{whose}.csv", text.getvalue().encode("utf-8-sig"))
