"""Whether a run's texts are still masked as they would be today.

A snapshot is masked when its run starts and never changes, so the run also keeps the texts as they were written.
"""

import hashlib
import json
from collections.abc import Sequence

from pydantic import BaseModel

from assessment.models import Run
from elicitation.anonymity.letters import masker_for
from elicitation.anonymity.masker import Masker
from elicitation.anonymity.spelling import WORD
from elicitation.anonymity.texts import passages_of
from elicitation.masking import masker_of
from elicitation.models import Judgement, Study
from elicitation.storage import setup_of
from elicitation.tables import Snapshot

_NAMED = "This run was made before the promise of anonymity, and holds names. Run again."
_CHANGED = "This run’s texts would now be masked differently, and a run never changes. Run again."
_LETTERED = "This run’s texts may have letters where names were written, which tells who is who. Run again."


class _MaskingRecord(BaseModel):
    texts: list[str]
    masked_sha256: str


def masking_record(written: Snapshot) -> str:
    """For `Run.masking`: the texts as they were written, and a hash of how they are masked now."""
    if not written.study.anonymous:
        return ""
    texts = _texts(written)
    return _MaskingRecord(texts=texts, masked_sha256=_digest(texts, masker_for(written))).model_dump_json()


def written_texts(run: Run) -> list[str]:
    """An anonymous run's texts before masking. They hold names."""
    return _MaskingRecord.model_validate_json(run.masking).texts if run.masking else []


def why_run_again(study: Study, run: Run) -> str:
    """Why the run cannot be published as it is. Empty if it can."""
    if not study.info.anonymous:
        return ""
    if not run.masking:
        return _fault_without_record(study, Snapshot.from_json(run.snapshot))
    record = _MaskingRecord.model_validate_json(run.masking)
    return "" if _digest(record.texts, masker_of(study)) == record.masked_sha256 else _CHANGED


def _fault_without_record(study: Study, snapshot: Snapshot) -> str:
    """For a run from before the promise, or by release 0.1.0, which put a panelist's letter for their name."""
    if not snapshot.study.anonymous:
        return _NAMED
    written = set(Judgement.objects.filter(panelist__study=study).values_list("rationale", flat=True))
    written.update(_texts(setup_of(study).snapshot))
    masker = masker_of(study)
    letters = set(snapshot.panelists)
    for text in _texts(snapshot):
        if text not in written and letters.intersection(WORD.findall(text)):
            return _LETTERED
        if masker.mask(text) != text:
            return _CHANGED
    return ""


def _texts(snapshot: Snapshot) -> list[str]:
    return list(dict.fromkeys(passage.text for passage in passages_of(snapshot)))


def _digest(texts: Sequence[str], masker: Masker) -> str:
    return hashlib.sha256(json.dumps([masker.mask(text) for text in texts]).encode()).hexdigest()
