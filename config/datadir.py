"""The folder that holds a laptop's database and secret key."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path


def data_dir() -> Path:
    return Path(os.environ.get("RISKPANEL_DATA") or user_data_path("riskpanel", appauthor=False)).expanduser()


def stored_secret_key(folder: Path) -> str:
    """Made on first use, and readable only by its owner."""
    path = folder / "secret-key"
    if not path.exists():
        with suppress(FileExistsError):  # another process that is starting has just made it
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
            with os.fdopen(descriptor, "w") as file:
                file.write(secrets.token_urlsafe(50))
    return path.read_text().strip()
