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
from pathlib import Path
from typing import Any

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
_BATCH = 500


def back_up(path: Path) -> int:
    """Returns the number of rows. They are read in one transaction, so the server can keep running."""
    executor = MigrationExecutor(connection)
    applied = sorted(key for key in executor.loader.applied_migrations if key[0] in APPS)
    if not applied:
        raise InputError.of("There is no Riskpanel data here. Check RISKPANEL_DATA and DATABASE_URL.")
    if path.exists():
        raise InputError.of("This file exists. Choose a new name.", file=str(path))
    partial, count = path.with_name(f"{path.name}.partial"), 0
    with (
        os.fdopen(
            os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | getattr(os, "O_BINARY", 0), 0o600), "wb"
        ) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        _one_state(),
    ):
        archive.writestr("riskpanel.json", json.dumps({"version": VERSION, "migrations": dict(applied)}))
        for model in _models(executor, applied):
            with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as table:
                for row in model._base_manager.order_by("pk").values().iterator(_BATCH):
                    table.write(json.dumps(row, default=_encoded).encode() + b"\n")
                    count += 1
    partial.replace(path)
    return count


def restore(path: Path) -> int:
    """Only into a database that holds no account and no study, so that nothing is overwritten."""
    try:
        archive = zipfile.ZipFile(path)
        manifest = json.loads(archive.read("riskpanel.json"))
        targets = list(manifest["migrations"].items())
        if archive.testzip():
            raise zipfile.BadZipFile
    except OSError as error:
        raise InputError.of(f"This cannot be read: {error.strerror}.", file=str(path)) from None
    except Exception:
        raise InputError.of("This is not a Riskpanel backup, or it is damaged.", file=str(path)) from None
    executor = MigrationExecutor(connection)
    if not set(targets) <= set(executor.loader.graph.nodes):
        raise InputError.of(f"This backup is from a newer Riskpanel ({manifest['version']}). Upgrade first.")
    present = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for table in {"accounts_user", "elicitation_study"}.intersection(present):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise InputError.of(
                    "This database already holds data. Restore into a new one, or a new RISKPANEL_DATA."
                )
    for app, name in targets:
        call_command("migrate", app, name, verbosity=0)
    kinds, count = _models(executor, targets), 0
    with transaction.atomic():
        for model in kinds:
            model._base_manager.all().delete()  # such as the link for the first facilitator
        for model in kinds:
            fields = {field.attname: field for field in model._meta.concrete_fields}
            for field in fields.values():
                vars(field)["auto_now_add"] = False
            with archive.open(f"{model._meta.label_lower}.jsonl") as lines:
                while batch := lines.readlines(20_000_000):
                    rows = (
                        {name: fields[name].to_python(cell) for name, cell in json.loads(line).items()}
                        for line in batch
                    )
                    count += len(model._base_manager.bulk_create([model(**row) for row in rows], batch_size=_BATCH))
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), kinds):
                cursor.execute(statement)
    call_command("migrate", verbosity=0)
    abandon_unsent()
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


def _models(executor: MigrationExecutor, migrations: list[Any]) -> list[type[models.Model]]:
    every = executor.loader.project_state(migrations).apps.get_models()
    return [model for model in every if model._meta.app_label in APPS and model._meta.label_lower not in SKIPPED]


def _encoded(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    return str(value) if isinstance(value, uuid.UUID) else base64.b64encode(value).decode()
