"""Generated requests from the API's own schema find no server error."""

import subprocess
import sys

from accounts.services import create_api_token
from publishing.editions import Edition
from publishing.services import publish

CONFIG = """
[parameters]
"path.study" = {study}
"path.number" = 1
"path.panelist" = {panelist}
"""


def test_no_server_error(live_server, transactional_db, owner, study, run, tmp_path, monkeypatch):
    # Runs would outlive the database.
    monkeypatch.setattr("elicitation.jobs.queue._threads.submit", lambda *arguments: None)
    publish(Edition(study, run), {})
    (tmp_path / "schemathesis.toml").write_text(CONFIG.format(study=study.pk, panelist=study.panel.first().pk))
    options = "--checks not_a_server_error --phases fuzzing --max-examples 4 --seed 1 --suppress-health-check all"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{live_server.url}/api/v1/schema/", *options.split()]
    command += ["--exclude-operation-id", "delete_study", "--exclude-operation-id", "remove_member"]
    command += ["--no-color", "--url", live_server.url]
    command += ["--header", f"Authorization: Bearer {create_api_token(owner, 'fuzz')}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=500)
    assert done.returncode == 0, done.stdout[-6000:]
    assert " passed" in done.stdout
