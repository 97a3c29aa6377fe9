"""No image is built here. The compose file's own commands and settings run as plain processes instead."""

import re
import shutil
import subprocess
import sys

import pytest
import yaml

from tests.deployment.stack import ROOT, Stack, postgres_folder
from tests.support import absent, eventually

SECRETS = {"SECRET_KEY": "k" * 60, "POSTGRES_PASSWORD": "p", "RISKPANEL_URL": "https://risk.example.org"}
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


@pytest.mark.parametrize("left_out", [None, *SECRETS])
def test_the_file_is_valid_and_has_no_default_secret(left_out, tmp_path):
    if not (compose := shutil.which("docker-compose")):
        absent("docker-compose is not installed.")
    (tmp_path / "empty").touch()
    environment = {"PATH": "/usr/bin:/bin"} | {name: value for name, value in SECRETS.items() if name != left_out}
    done = subprocess.run(
        [compose, "--env-file", tmp_path / "empty", "config", "-q"],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode != 0, left_out is not None and left_out in done.stderr) == (bool(left_out), bool(left_out))


def test_every_service_has_a_health_check_and_the_image_drops_root():
    assert all("healthcheck" in service for service in SERVICES.values())
    assert "\nUSER riskpanel\n" in (ROOT / "Dockerfile").read_text()


def test_the_same_commands_as_plain_processes():
    if not (postgres_folder() and shutil.which("redis-server")):
        absent("The programs of PostgreSQL and Redis are not installed.")
    settings = {
        name: re.sub(r"\$\{(\w+):([-?])([^}]*)\}", lambda found: SECRETS.get(found[1], found[3]), value)
        for name, value in SERVICES["web"]["environment"].items()
    }
    stack = Stack(server=True, **settings)

    def local(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", str(stack.ports["web"])) for word in words]

    def passes(command):
        return subprocess.run(command, env=stack.environment, cwd=ROOT, capture_output=True).returncode == 0

    try:
        stack.start_web(local(SERVICES["web"]["command"][1:]))
        assert passes([sys.executable, *local(SERVICES["web"]["healthcheck"]["test"][2:])])
        stack.start_worker(SERVICES["worker"]["command"][1:])
        eventually(
            lambda: passes(
                ["sh", "-c", f"{sys.executable} -m " + SERVICES["worker"]["healthcheck"]["test"][1].replace("$$", "$")]
            )
        )
        stack.sign_up()
        study, forms = stack.new_study(panelists=1, questions=1)
        stack.answer(forms["P0"][0], 3)
        assert stack.api(study + "panelists/")[0]["link"].startswith("https://risk.example.org/e/")
        stack.api(study + "runs/", {})
        eventually(lambda: stack.api(study + "runs/1/")["state"] == "finished")
    finally:
        stack.close()
