from django.http import HttpResponse
from django.utils.http import content_disposition_header

from elicitation.tables.files import File


def attachment(file: File) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=True, filename=file.name) or ""
    return HttpResponse(
        file.content, content_type="application/octet-stream", headers={"Content-Disposition": disposition}
    )
