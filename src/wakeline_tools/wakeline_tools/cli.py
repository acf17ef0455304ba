"""The `wakeline` command. Each module in `commands` is one subcommand."""

import argparse
import os
import re
import signal
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from wakeline_core.errors import InputError, unknown
from wakeline_sim.plant import PlantError
from wakeline_studies.workers import WorkersLost
from wakeline_tools import __version__, commands

_LAUNCHER_ONLY = ("test", "setup", "env")
_EPILOG = """\
Try:  wakeline sim lawnmower --method los --current 0.2,0
For a command's options:  wakeline help COMMAND
In a checkout, ./wakeline also has: test, setup harmonic, setup gazebo, env.
Exit status: 0 done, 1 the mission was not completed, 2 bad input."""


def modules_of(package: ModuleType) -> list[str]:
    """The names of a package's public modules."""
    return [module.name for module in iter_modules(package.__path__) if module.name[0] != "_"]


def main(arguments: Sequence[str] | None = None) -> int:
    words = _with_negative_values(sys.argv[1:] if arguments is None else arguments)
    if not words or words[0] == "help":
        words = [*(word for word in words if word != "help"), "--help"]
    try:
        args = _parser(words[0]).parse_args(words)
        _name_method_files(args)
        status = int(args.command(args))
        sys.stdout.flush()
        return status
    except InputError as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 2
    except (PlantError, WorkersLost) as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("wakeline: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE


def _parser(wanted: str) -> argparse.ArgumentParser:
    """Only the command that is wanted is imported, so that none pays for another's libraries."""
    names = modules_of(commands)
    if wanted in _LAUNCHER_ONLY:
        raise InputError(f"'{wanted}' belongs to the launcher; run ./wakeline in a checkout")
    if wanted not in names and not wanted.startswith("-"):
        raise InputError(unknown("command", wanted, names))
    parser = argparse.ArgumentParser(
        prog="wakeline",
        description="Path following for marine robots.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"wakeline {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    if wanted == "--version":
        return parser
    for name in [wanted] if wanted in names else names:
        module = import_module(f"{commands.__name__}.{name}")
        text = module.__doc__ or ""
        # No abbreviations: one that worked today would break when an option is added.
        subparser = subparsers.add_parser(
            name, help=text.splitlines()[0], description=text, allow_abbrev=False
        )
        module.add_arguments(subparser)
        subparser.set_defaults(command=module.main)
    return parser


def _name_method_files(args: argparse.Namespace) -> None:
    """Load each `--method FILE.py`, before its gains are checked, and put its methods' names."""

    def names(file: re.Match[str]) -> str:
        from wakeline_bringup.settings import method_named
        from wakeline_following.method_files import hand_on

        return ",".join(map(method_named, hand_on(file[0].strip())))

    named = partial(re.compile(r"[^,]+\.py(?=,|$)").sub, names)
    if getattr(args, "method", None):
        args.method = named(args.method)
    if getattr(args, "methods", None):
        args.methods = [*map(named, args.methods)]


def _with_negative_values(arguments: Sequence[str]) -> list[str]:
    """Join `--current -0.2,0` into one word; argparse would take the value for an option."""
    words: list[str] = []
    for word in arguments:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-[\d.]", word):
            words[-1] += "=" + word
        else:
            words.append(word)
    return words
