from argparse import Namespace

from config.commands import with_database


@with_database
def run(options: Namespace) -> None:
    from config.backup import restore

    print(f"Restored {restore(options.file):,} rows.")
