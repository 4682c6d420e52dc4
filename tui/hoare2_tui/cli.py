"""The command line. A command's code is imported only when it runs."""

from __future__ import annotations

import gc
import io
import os
import sys
from argparse import ArgumentParser, ArgumentTypeError, HelpFormatter, Namespace
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from hoare2 import __version__


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) <= 1e6:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"{text!r} is not a number of seconds above 0 and up to a million")


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 10 and int(text) > 0):
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0 and below a billion")
    return int(text)


_ARGUMENTS: dict[str, dict[str, Any]] = {
    "files": {"metavar": "FILE", "nargs": "+", "help": "programs in .h2, .rlc or .fz"},
    "file": {"metavar": "FILE", "help": "a program in .h2, .rlc or .fz"},
    "name": {"metavar": "NAME", "help": "one of its declarations"},
    "expression": {"metavar": "EXPR", "help": "an expression over its names"},
    "--manual": {"action": "store_true", "help": "start with every goal open"},
    "--json": {"action": "store_true", "help": "print JSON"},
    "--allow-assume": {"action": "store_true", "help": "let a proof with `assume` in it exit with 0"},
    "--strict": {"action": "store_true", "help": "let a warning exit with 1"},
    "--dump-smt": {"metavar": "DIR", "help": "write each query to this folder"},
    "--play": {"action": "store_true", "help": "show the steps in the explorer"},
    "--drop": {"metavar": "N", "type": _count, "action": "append", "default": [], "help": "drop this step first"},
    "--format": {"choices": ("text", "latex", "html"), "default": "text", "help": "(default: text)"},
    "--param": {"metavar": "NAME=VALUE", "action": "append", "default": [], "help": "the value of a `param`"},
    "--seed": {"metavar": "N", "type": int, "default": 0, "help": "seeds the random choices (default: 0)"},
    "--steps": {"metavar": "N", "type": _count, "help": "the step limit of a computation in C"},
    "--samples": {"metavar": "N", "type": _count, "help": "how many samples to draw"},
    "--exact": {"action": "store_true", "help": "compute a whole finite distribution"},
    "--solver": {"help": "z3, cvc5, yices, or a command that reads SMT-LIB (default: z3, then cvc5)"},
    "--timeout": {"metavar": "SECONDS", "type": _seconds, "default": 10.0, "help": "per obligation (default: 10)"},
    "--jobs": {"metavar": "N", "type": _count, "default": 2, "help": "solvers at a time (default: 2)"},
    "--session": {"metavar": "PATH", "help": "the proof session (default: FILE.session)"},
    "--no-session": {"action": "store_true", "help": "neither read nor write a proof session"},
    "-L": {"dest": "search_path", "metavar": "DIR", "action": "append", "default": [], "help": "a folder of imports"},
}
_SOLVING = "--solver --timeout --jobs -L"
_PROVING = f"{_SOLVING} --session --no-session"
_JUDGING = f"--allow-assume --strict {_PROVING}"
_COMMANDS = {
    "explore": ("explorer.main", f"file --manual {_PROVING}", "step through the proofs of a file (the default)"),
    "check": ("checking.check", f"files --json --dump-smt {_JUDGING}", "check files"),
    "shell": ("shell.shell", f"file --manual {_JUDGING}", "the explorer's commands, one a line"),
    "replay": ("shell.replay", f"file --play --drop {_JUDGING}", "re-run a proof session"),
    "export": ("shell.export", f"file name --format {_PROVING}", "print a derivation as text, LaTeX or HTML"),
    "run": (
        "running.run",
        "file expression --param --seed --samples --steps --exact --json -L",
        "evaluate an expression",
    ),
    "test": ("running.test", f"file name --param --seed --json {_SOLVING}", "look for inputs that refute a type"),
    "translate": ("cli.translate", "file -L", "print the embedding of a DFuzz file as .h2"),
}


class _Help(HelpFormatter):
    def __init__(self, prog: str) -> None:
        """Given no width, argparse imports shutil, and with it three compressors, even if it prints no help."""
        super().__init__(prog, width=((os.isatty(1) and os.get_terminal_size(1).columns) or 80) - 2)


def _parser(wanted: str) -> ArgumentParser:
    parser = ArgumentParser(
        "hoare2",
        formatter_class=_Help,
        description="Check and explore proofs in HOARe², the relational refinement type system. "
        "`hoare2 FILE` opens the explorer, and `hoare2` alone a picker of examples.",
        epilog="exit status: 0 verified, 1 not verified, 2 bad input, 3 a solver or the checker failed",
    )
    parser.add_argument("--version", action="version", version=f"hoare2 {__version__}")
    parser.set_defaults(manual=False, play=False, json=False, dump_smt=None, session=None)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (_, arguments, summary) in _COMMANDS.items():
        if wanted in _COMMANDS and name != wanted:
            continue
        command = commands.add_parser(
            name, help=summary, description=summary, formatter_class=_Help, allow_abbrev=False
        )
        for argument in arguments.split():
            optional: dict[str, Any] = {"nargs": "?"} if (name, argument) == ("explore", "file") else {}
            command.add_argument(argument, **_ARGUMENTS[argument], **optional)
    return parser


def parse(arguments: Sequence[str]) -> Namespace:
    first = arguments[0] if arguments else ""
    if first not in (*_COMMANDS, "-h", "--help", "--version"):
        if first.isalpha() and not os.path.exists(first):
            from hoare2.syntax.diagnostics import suggestion

            _parser(first).error(f"`{first}` is no command and no file{suggestion(first, _COMMANDS)}")
        first, arguments = "explore", ["explore", *arguments]
    parser = _parser(first)
    options, others = parser.parse_known_args(arguments)
    if first == "check" and not any(other.startswith("-") for other in others):
        options.files += others
    elif others:
        parser.error(f"{first} does not take {' '.join(others)}; see hoare2 {first} --help")
    if options.session and options.no_session:
        parser.error("give --session or --no-session, not both")
    if options.play and options.drop:
        parser.error("a playback changes nothing; give --play or --drop, not both")
    if options.session and first == "check" and len(options.files) > 1:
        parser.error("--session names the session of one file; check the files one at a time")
    return options


def translate(options: Namespace) -> int:
    from hoare2.readers import dfuzz
    from hoare2.syntax.diagnostics import InputError
    from hoare2.threads import deeply

    if not options.file.lower().endswith(".fz"):
        raise InputError(None, "translate reads DFuzz programs, whose names end in .fz", options.file)
    print(deeply(lambda: dfuzz.translate(options.file, options.search_path)).rstrip("\n"))
    return 0


class _Pipe(io.FileIO):
    """Output whose reader may leave early, as `head` does. That changes no exit status."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except BrokenPipeError:
            return len(data)


def _tolerant(stream: Any, number: int) -> Any:
    if stream is None:
        return open(os.devnull, "w", encoding="utf-8")
    if stream in (sys.__stdout__, sys.__stderr__):
        output = io.BufferedWriter(_Pipe(number, "w", closefd=False))
        return io.TextIOWrapper(output, stream.encoding, "backslashreplace", line_buffering=True)
    return stream


def main(arguments: Sequence[str] | None = None) -> int:
    sys.stdout, sys.stderr = _tolerant(sys.stdout, 1), _tolerant(sys.stderr, 2)
    options = parse(sys.argv[1:] if arguments is None else arguments)
    module, function = ("explorer.main" if options.play else _COMMANDS[options.command][0]).split(".")
    if options.command == "check":
        gc.set_threshold(500_000)  # terms form no cycles, and looking for some would take a sixth of the time
    try:
        if sys.platform == "win32":
            from hoare2.solvers.pool import require_posix

            require_posix()
        status: int = getattr(import_module(f"hoare2_tui.{module}"), function)(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except Exception as failure:
        from hoare2_tui.failures import explained

        status, message = explained(failure)
        print(message, file=sys.stderr)
    if arguments is None and options.command == "check":  # as the whole program, it need not free each term
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # spares the collection at exit
    return status
