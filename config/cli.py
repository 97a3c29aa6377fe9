"""The `riskpanel` command. Commands that it does not know go to Django."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from assessment import VERSION


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    parser, commands = _parser()
    arguments = sys.argv[1:] or ["--help"]
    if not arguments[0].startswith("-") and arguments[0] not in commands:
        from django.core.management import execute_from_command_line

        execute_from_command_line(sys.argv)
        return
    options = parser.parse_args(arguments)
    try:
        # Imported late, so that `assess` loads no Django and `demo` can choose the settings.
        import_module(f"config.commands.{options.command.replace('-', '_')}").run(options)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would fail again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    """The parser, and the names of the commands that it knows."""
    parser = argparse.ArgumentParser(
        prog="riskpanel",
        description="Expert elicitation and risk reporting.",
        epilog="Django’s commands, such as migrate and check, work too.",
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    demo = commands.add_parser("demo", help="start with the example studies and print a link for each role")
    demo.add_argument("--reset", action="store_true", help="discard what was changed in the demo")
    serve = commands.add_parser("serve", help="start on your own data")
    for server in (demo, serve):
        server.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
        server.add_argument("--port", type=int, default=8000, help="port to listen on (default: %(default)s)")

    worker = commands.add_parser("worker", help="compute runs from the Redis queue")
    worker.add_argument("--concurrency", type=int, help="worker processes (default: one per core)")

    backup = commands.add_parser("backup", help="write all accounts, studies, answers and reports to a file")
    restore = commands.add_parser("restore", help="load a backup into an empty database")
    for command in (backup, restore):
        command.add_argument("file", type=Path, metavar="FILE")

    reset_link = commands.add_parser("reset-link", help="print a link that sets a new password")
    reset_link.add_argument("email", metavar="EMAIL")

    assess = commands.add_parser("assess", help="compute a study’s results from files, with no database")
    assess.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="a study, an EXCALIBUR .dtt file or Open-PSA XML files"
    )
    assess.add_argument("--json", action="store_true", help="print only the results, as JSON")
    assess.add_argument("--samples", metavar="N", help="default: the study’s setting, or 100,000")
    assess.add_argument("--seed", metavar="N", help="default: the study’s setting, or 1")
    assess.add_argument("--report", type=Path, metavar="FILE", help="also write a report, in the form of its extension")
    assess.add_argument("--brief", type=Path, metavar="FILE", help="also write a two-page brief, as .pdf or .docx")
    trial = assess.add_argument_group("what if", "Print one trial beside the original, in place of the results.")
    one = trial.add_mutually_exclusive_group()
    one.add_argument("--without", metavar="NAME", help="leave out a panelist")
    one.add_argument("--adopt", metavar="NAME:ITEM", help="use one panelist’s judgement of an item for everyone")
    one.add_argument("--scale", metavar="INPUT=FACTOR", help="multiply an input")
    return parser, list(commands.choices)
