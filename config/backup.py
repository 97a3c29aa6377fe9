"""The whole database as one file that SQLite and PostgreSQL can both read back.

The file names the migrations that its rows fit. Restoring builds that schema, loads the rows and migrates onward,
so a backup from an earlier release opens in a later one.
"""

import base64
import datetime
import json
import os
import uuid
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from assessment import VERSION
from elicitation.services.mail import abandon_unsent
from elicitation.tables import InputError

APPS = ("accounts", "elicitation", "assessment", "publishing")
# Made again when needed.
SKIPPED = ("elicitation.upload", "assessment.part", "publishing.document")
_MANIFEST = "riskpanel.json"
_BATCH = 500
_BYTES_READ_AT_ONCE = 20_000_000

# An app's label, and the name of one of its migrations.
Migration = tuple[str, str]


@dataclass(frozen=True)
class _Backup:
    """An opened backup, with the release that wrote it and the last migration of each app."""

    archive: zipfile.ZipFile
    version: str
    migrations: list[Migration]


def back_up(path: Path) -> int:
    """Write a backup and count its rows. They are read in one transaction, so the server can keep running."""
    executor = MigrationExecutor(connection)
    applied = sorted((app, name) for app, name in executor.loader.applied_migrations if app in APPS)
    if not applied:
        raise InputError.of("There is no Riskpanel data here. Check RISKPANEL_DATA and DATABASE_URL.")
    if path.exists():
        raise InputError.of("This file exists. Choose a new name.", file=str(path))
    last_of_each_app = dict(applied)
    # Under another name until it is whole, so that an interrupted backup is not taken for a good one.
    partial = path.with_name(f"{path.name}.partial")
    count = 0
    with _create_private(partial) as file, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, _one_state():
        archive.writestr(_MANIFEST, json.dumps({"version": VERSION, "migrations": last_of_each_app}))
        for model in _models(executor, applied):
            count += _write_table(archive, model)
    partial.replace(path)
    return count


def restore(path: Path) -> int:
    """Load a backup and count its rows. The database must hold no account and no study, so nothing is overwritten."""
    backup = _open_backup(path)
    executor = MigrationExecutor(connection)
    if not set(backup.migrations) <= set(executor.loader.graph.nodes):
        raise InputError.of(f"This backup is from a newer Riskpanel ({backup.version}). Upgrade first.")
    if _holds_data():
        raise InputError.of("This database already holds data. Restore into a new one, or a new RISKPANEL_DATA.")
    for app, name in backup.migrations:
        call_command("migrate", app, name, verbosity=0)
    count = _load(backup.archive, _models(executor, backup.migrations))
    call_command("migrate", verbosity=0)
    abandon_unsent()
    return count


def _create_private(path: Path) -> BinaryIO:
    """A file that only its owner can read, from its first byte on."""
    binary = getattr(os, "O_BINARY", 0)  # only Windows has it
    return os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | binary, 0o600), "wb")


def _member_name(model: type[models.Model]) -> str:
    """Such as elicitation.study.jsonl. It follows the table, whose name stays when its class is renamed."""
    app = model._meta.app_label
    table = model._meta.db_table.removeprefix(f"{app}_")
    return f"{app}.{table}.jsonl"


def _write_table(archive: zipfile.ZipFile, model: type[models.Model]) -> int:
    count = 0
    with archive.open(_member_name(model), "w", force_zip64=True) as member:
        for row in model._base_manager.order_by("pk").values().iterator(_BATCH):
            member.write(json.dumps(row, default=_encoded).encode() + b"\n")
            count += 1
    return count


def _open_backup(path: Path) -> _Backup:
    try:
        archive = zipfile.ZipFile(path)
        manifest = json.loads(archive.read(_MANIFEST))
        migrations = list(manifest["migrations"].items())
        if archive.testzip():
            raise zipfile.BadZipFile
        return _Backup(archive, manifest.get("version", ""), migrations)
    except OSError as error:
        raise InputError.of(f"This cannot be read: {error.strerror}.", file=str(path)) from None
    except Exception:  # a damaged archive fails in many ways
        raise InputError.of("This is not a Riskpanel backup, or it is damaged.", file=str(path)) from None


def _holds_data() -> bool:
    """Asked in SQL, because the database may have any release's schema, or none."""
    present = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in {"accounts_user", "elicitation_study"}.intersection(present):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


@transaction.atomic
def _load(archive: zipfile.ZipFile, tables: list[type[models.Model]]) -> int:
    for model in tables:
        model._base_manager.all().delete()  # such as the link for the first facilitator
    count = sum(_load_table(archive, model) for model in tables)
    # The rows came with their ids, so PostgreSQL must be told where new ones start.
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
    return count


def _load_table(archive: zipfile.ZipFile, model: type[models.Model]) -> int:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    for field in fields.values():
        # Rows keep the time at which they were made. The model is a migration's copy, so nothing else is affected.
        if isinstance(field, models.DateField):
            field.auto_now_add = False
    count = 0
    with archive.open(_member_name(model)) as member:
        while lines := member.readlines(_BYTES_READ_AT_ONCE):
            rows = []
            for line in lines:
                cells = {name: fields[name].to_python(cell) for name, cell in json.loads(line).items()}
                rows.append(model(**cells))
            model._base_manager.bulk_create(rows, batch_size=_BATCH)
            count += len(rows)
    return count


@contextmanager
def _one_state() -> Iterator[None]:
    """A transaction that sees the database as it was at its first read, and holds up no writer."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        else:
            # `atomic` begins IMMEDIATE, which takes the write lock. In WAL mode a reader needs none for its snapshot.
            cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _models(executor: MigrationExecutor, migrations: list[Migration]) -> list[type[models.Model]]:
    """The models that a backup holds, as they were after these migrations."""
    every = executor.loader.project_state(migrations).apps.get_models()
    return [model for model in every if model._meta.app_label in APPS and model._meta.label_lower not in SKIPPED]


def _encoded(value: datetime.datetime | uuid.UUID | bytes) -> str:
    """What JSON has no type for, as the text that the field's `to_python` reads back."""
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    if isinstance(value, uuid.UUID):
        return str(value)
    return base64.b64encode(value).decode()
