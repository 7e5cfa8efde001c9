"""The entry point: picks the sub-command and turns bad input into a message."""

import argparse
import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module

from ssaid_core import __version__
from ssaid_core.cli.connection_arguments import chosen_timeout
from ssaid_core.cli.help_pages import add_help
from ssaid_core.errors import InputError, told

# Each is a module here with add_arguments(parser), execute(arguments) and, if it has many options, SHORT_HELP.
# Only the chosen one is imported.
_COMMANDS = {
    "serve": "start the dashboard (the default)",
    "fetch": "download a network",
    "earthquakes": "download the list of earthquakes that may have moved your stations",
    "run": "find events and faults in station files",
    "update": "extend a run with the new days",
    "carry": "carry verdicts from one run to another",
    "export": "write a run's report, tables, cleaned series and displacements",
    "inspect": "show what is understood of station files",
    "simulate": "write a simulated network",
    "paper": "repeat the paper's study: download its network, run it both ways, and compare the counts",
}


def parser_for(argv: Sequence[str]) -> tuple[argparse.ArgumentParser, list[str]]:
    """Also the words to parse, which then begin with the sub-command."""
    words = list(argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    parser = argparse.ArgumentParser(prog="ssaid", description="Find slow slip events in GNSS positions.")
    parser.add_argument("--version", action="version", version=f"ssaid {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False, add_help=False)
        if name == words[0]:
            module = import_module(f"ssaid_core.cli.{name}")
            module.add_arguments(command)
            add_help(command, getattr(module, "SHORT_HELP", None))
            command.set_defaults(execute=module.execute)
    return parser, words


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):  # redirected on Windows, they have no p̃ or σ
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser, words = parser_for(sys.argv[1:] if argv is None else argv)
    arguments = parser.parse_args(words)
    if argv is None:  # the process is ours, and searching all that was imported for garbage takes half a second
        gc.freeze()
    try:
        with chosen_timeout(arguments):
            arguments.execute(arguments)
    except InputError as error:
        print(f"ssaid: {error}", file=sys.stderr)
        return 2
    except (OSError, MemoryError) as error:
        print(f"ssaid: {told(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nssaid: stopped.", file=sys.stderr)
        return 130
    return 0
