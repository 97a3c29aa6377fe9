"""The example studies. Each one's `origin` says which numbers are published and which are invented."""

from pathlib import Path

from elicitation.tables import Snapshot, read_paths

FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    return sorted(path.parent.name for path in FOLDER.glob("*/study.csv"))


def example(name: str) -> Snapshot:
    return read_paths(FOLDER / name).snapshot
