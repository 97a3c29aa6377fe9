"""A run's correlation and covariance matrices as downloads, for pages and the API."""

from django.http import HttpResponse

from assessment.engine.covariance.files import matrix_file
from elicitation.downloads import attachment
from elicitation.errors import or_not_found
from elicitation.tables import Snapshot


def matrix_download(snapshot: Snapshot, kind: str, panelist: str) -> HttpResponse:
    """From a run's own snapshot, which holds letters if the study is anonymous."""
    return attachment(or_not_found(matrix_file(snapshot, kind, panelist)))
