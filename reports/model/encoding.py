"""The parts of a report as compressed JSON, which every later release must be able to read.

A part is `{"format": 1, "content": …}`. Each object in the content gives its `type`, and then its fields.
"""

import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic_core import to_json

from elicitation.tables import InputError
from reports import blocks
from reports.charts import shapes
from reports.charts.axes import Axis
from reports.model import parts
from reports.numbers import Number

FORMAT = 1
# The stored names stay as they are, whatever their classes come to be called.
TYPES: dict[str, type] = {
    "axis": Axis,
    "band": shapes.Band,
    "bar": shapes.Bar,
    "bars": shapes.Bars,
    "curve": shapes.Curve,
    "curves": shapes.Curves,
    "heat_map": shapes.HeatMap,
    "intervals": shapes.Intervals,
    "key": shapes.Key,
    "region": shapes.Region,
    "span": shapes.Span,
    "stack": shapes.Stack,
    "stacks": shapes.Stacks,
    "figure": blocks.Figure,
    "key_figure": blocks.KeyFigure,
    "point": blocks.Point,
    "points": blocks.Points,
    "section": blocks.Section,
    "table": blocks.Table,
    "text": blocks.Text,
    "badge": parts.Badge,
    "brief": parts.Brief,
    "picture": parts.Picture,
    "statements": parts.Statements,
    "detail": parts.Detail,
    "finding": parts.Finding,
    "heading": parts.Heading,
    "key_figures": parts.KeyFigures,
    "manuscript": parts.Manuscript,
    "overview": parts.Overview,
    "provenance": parts.Provenance,
    "question_line": parts.QuestionLine,
    "question_list": parts.QuestionList,
    "remark": parts.Remark,
    "sheet": parts.Sheet,
    "strip": parts.Strip,
    "study_layout": parts.StudyLayout,
}
_NAMES = {kind: name for name, kind in TYPES.items()}
_AS_THEY_ARE = (str, float, int, bool, type(None))
# Higher levels take several times as long on the points of curves, and save little.
_COMPRESSION = 3


def encode(content: object) -> bytes:
    """A part, as it is stored. It fails on a class that `TYPES` does not list."""
    document = {"format": FORMAT, "content": _plain(content)}
    return zlib.compress(to_json(document, inf_nan_mode="constants"), _COMPRESSION)


def decode(stored: bytes) -> Any:
    """A stored part. Raises InputError if its format is newer than this release knows."""
    document = json.loads(zlib.decompress(stored))
    if document["format"] > FORMAT:
        raise InputError.of("This report was published by a newer Riskpanel. Upgrade to read it.")
    return _typed(document["content"])


def _plain(value: Any) -> Any:
    if type(value) in _AS_THEY_ARE:
        return value
    match value:
        case Number():
            return {"type": "number", "text": str(value), "value": _plain(value.value)}
        case list() | tuple() | range():
            return [_plain(each) for each in value]
        case shapes.Style():
            return {"type": "ink", "name": value.name}
        case shapes.Curves():
            return _plain_curves(value)
        case Axis():
            # The labels of its ticks are figures of the report too.
            value = replace(value, fixed_ticks=value.ticks())
        case dict():
            return {"type": "mapping", "items": _plain(list(value.items()))}
        case np.generic():
            return value.item()
    return _plain_fields(value)


def _plain_fields(value: object) -> dict[str, Any]:
    fields = {name: _plain(field) for name, field in vars(value).items()}
    return {"type": _NAMES[type(value)], **fields}


def _plain_curves(chart: shapes.Curves) -> dict[str, Any]:
    """Curves are most of a report's bulk. One whose `x` is null shares that of the curve before it."""
    curves = []
    last_x = None
    for curve in chart.curves:
        x = None if curve.x == last_x else _plain(curve.x)
        y = np.asarray(curve.y, dtype=float).tolist()
        curves.append(_plain_fields(replace(curve, x=(), y=())) | {"x": x, "y": y})
        last_x = curve.x
    return _plain_fields(replace(chart, curves=())) | {"curves": curves}


def _typed(value: Any) -> Any:
    if isinstance(value, list):
        return [_typed(each) if isinstance(each, list | dict) else each for each in value]
    if not isinstance(value, dict):
        return value
    name = value.pop("type")
    match name:
        case "number":
            return Number(value["text"], value["value"])
        case "ink":
            return shapes.Style[value["name"]]
        case "mapping":
            return dict(_typed(value["items"]))
        case "curves":
            _share_x(value["curves"])
    return TYPES[name](**{field: _typed(each) for field, each in value.items()})


def _share_x(curves: list[dict[str, Any]]) -> None:
    for at, curve in enumerate(curves):
        if curve["x"] is None:
            curve["x"] = curves[at - 1]["x"]
