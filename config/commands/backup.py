from argparse import Namespace

from config.commands import with_database


@with_database
def run(options: Namespace) -> None:
    from config.backup import back_up

    print(f"Wrote {back_up(options.file):,} rows to {options.file}. It holds confidential data: store it safely.")
