"""What the build may take from the checkout, and which settings reach a container."""

import re
import tomllib
from pathlib import PurePosixPath

import pytest
import yaml

from tests.support import ROOT, riskpanel

MANUAL = (ROOT / "docs/deployment.md").read_text()
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
PACKAGES = {pattern.rstrip("*") for pattern in PROJECT["packages"]["find"]["include"]}
NEEDED = PACKAGES | {"README.md", "pyproject.toml", "requirements.txt", "requirements-fast.txt"}
# These name the compose file's own volume and services.
FIXED = {"RISKPANEL_DATA", "DATABASE_URL", "REDIS_URL"}


def in_build_context(path):
    """Docker's rule, for patterns of one name: the last one that matches the path or a folder above it decides."""
    parts, included = PurePosixPath(path).parts, True
    for line in (ROOT / ".dockerignore").read_text().splitlines():
        if not line or line.startswith("#"):
            continue
        pattern = line.removeprefix("!")
        names = parts if pattern.startswith("**/") else parts[:1]
        if any(PurePosixPath(name).match(pattern.removeprefix("**/")) for name in names):
            included = line.startswith("!")
    return included


def documented_settings():
    table = MANUAL.partition("## Settings")[2].partition("\n## ")[0]
    first_cells = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    return set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_the_image_copies_only_what_the_package_needs():
    copies = re.findall(r"^(?:COPY|ADD) (.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert set(" ".join(copies).split()) == NEEDED


@pytest.mark.parametrize(
    "path", ["riskpanel.zip", "monday", "backups/a.bak", ".env", "config/a.zip", "config/data/riskpanel.sqlite3-wal"]
)
def test_stray_data_stays_out_of_the_build(path):
    assert not in_build_context(path)


def test_all_that_the_package_ships_reaches_the_build():
    shipped = list(NEEDED)
    for package in PACKAGES:
        for pattern in ["**/*.py", *PROJECT["package-data"]["*"]]:
            shipped += [path.relative_to(ROOT) for path in (ROOT / package).glob(pattern)]
    assert [path for path in shipped if not in_build_context(path)] == []


def test_the_manual_keeps_backups_out_of_the_checkout():
    files = re.findall(r"riskpanel (?:backup|restore) (\S+)", MANUAL)
    assert files
    assert all(file.startswith(("/", "~/")) for file in files)
    assert "$PWD" not in MANUAL


def test_every_setting_is_documented():
    source = "".join(path.read_text() for path in (ROOT / "config").rglob("*.py"))
    read = set(re.findall(r"""\b(?:env(?:\.\w+)?\(|environ\.get\(|environ\[|getenv\()\s*"(\w+)\"""", source))
    assert read - {"RISKPANEL_DEMO"} == documented_settings()  # only `riskpanel demo` sets that one


@pytest.mark.parametrize("service", ["web", "worker"])
def test_the_compose_file_passes_on_every_setting(service):
    environment = COMPOSE[service]["environment"]
    passed_on = {name for name, value in environment.items() if value.startswith(f"${{{name}:")}
    assert passed_on == documented_settings() - FIXED


def test_an_empty_setting_means_its_default(tmp_path):
    empty = dict.fromkeys(documented_settings() - {"RISKPANEL_DATA"}, "")
    unset = riskpanel("diffsettings", RISKPANEL_DATA=tmp_path)
    assert "JOB_TIMEOUT = 30" in unset.stdout
    assert riskpanel("diffsettings", RISKPANEL_DATA=tmp_path, **empty).stdout == unset.stdout
