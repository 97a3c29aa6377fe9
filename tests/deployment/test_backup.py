"""A backup beside a running server."""

import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

from django.db import connections

from config import backup
from elicitation.services.studies import create_study


def test_others_write_during_a_backup_which_still_holds_one_state(
    transactional_db, owner, study, tmp_path, monkeypatch
):
    encode, written = backup._encoded, []

    def write():
        try:
            return create_study(owner, {"title": "Made during the backup"})
        finally:
            connections.close_all()

    def encode_after_another_has_written(value):
        if not written:
            with ThreadPoolExecutor(1) as other:
                written.append(other.submit(write).result())
        return encode(value)

    monkeypatch.setattr(backup, "_encoded", encode_after_another_has_written)
    backup.back_up(tmp_path / "backup.zip")

    with zipfile.ZipFile(tmp_path / "backup.zip") as archive:

        def values(table, column):
            return {json.loads(line)[column] for line in archive.open(f"elicitation.{table}.jsonl")}

        assert len(written) == 1
        assert values("study", "id") == {study.pk}
        for table in ("membership", "panelist", "event"):
            assert values(table, "study_id") == {study.pk}
