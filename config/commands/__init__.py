"""The subcommands of `riskpanel`, each a module with a `run`. They import models late, once Django is set up."""

import sys
from argparse import Namespace
from collections.abc import Callable

Command = Callable[[Namespace], None]


def with_database(command: Command) -> Command:
    """Sets Django up, and ends with a message, not a traceback, on what the user can put right."""

    def run(options: Namespace) -> None:
        import django
        from django.db import DatabaseError

        from elicitation.tables import InputError

        try:
            django.setup()
            command(options)
        except (InputError, OSError, DatabaseError) as error:
            print(error, file=sys.stderr)
            sys.exit(2)

    return run
