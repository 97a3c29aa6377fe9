"""Sending a file to a browser or a program."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from elicitation.tables.files import File


def attachment(file: File) -> HttpResponse:
    """A reply that browsers save under the file's name, and never display."""
    disposition = content_disposition_header(as_attachment=True, filename=file.name) or ""
    return HttpResponse(
        file.content, content_type="application/octet-stream", headers={"Content-Disposition": disposition}
    )
