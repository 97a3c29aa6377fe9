"""Plotly's script, from its wheel. It is large, so it is compressed once and cached for good."""

import gzip
from functools import cache
from importlib import metadata
from pathlib import Path

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import cache_control
from django.views.decorators.vary import vary_on_headers

PLOTLY = metadata.distribution("plotly")


@cache
def _script(compressed: bool) -> bytes:
    script = Path(str(PLOTLY.locate_file("plotly/package_data/plotly.min.js"))).read_bytes()
    return gzip.compress(script, 5) if compressed else script


@cache_control(public=True, max_age=365 * 24 * 3600, immutable=True)
@vary_on_headers("Accept-Encoding")
def plotly_script(request: HttpRequest) -> HttpResponse:
    compressed = "gzip" in request.headers.get("Accept-Encoding", "")
    headers = {"Content-Encoding": "gzip"} if compressed else {}
    return HttpResponse(_script(compressed), content_type="text/javascript; charset=utf-8", headers=headers)
