"""Pages that keep themselves up to date."""

import zlib
from collections.abc import Mapping

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string


def render_live(request: HttpRequest, page: str, part: str, context: Mapping[str, object]) -> HttpResponse:
    """A page with a part that htmx refreshes. An unchanged part is not sent again, so focus stays where it is."""
    fragment = render_to_string(part, context)
    fingerprint = zlib.crc32(fragment.encode())
    context = {**context, "fragment": fragment, "fingerprint": fingerprint}
    if "HX-Request" not in request.headers:
        return render(request, page, context)
    if request.GET.get("seen") == str(fingerprint):
        return HttpResponse(status=204)
    return render(request, "parts/live.html", context)
