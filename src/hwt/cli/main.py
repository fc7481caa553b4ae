"""Parse the command line. Nothing heavy is imported until a command needs it."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from hwt.errors import HwtError, InputError
from hwt.integral.catalogue import CATALOGUE
from hwt.methods.names import DEFAULT_LEVEL, METHODS
from hwt.version import __version__

_NAMED = "\n".join(
    f"  {name:<12} {entry.amplitude} * exp(-k * {entry.phase})" for name, entry in CATALOGUE.items()
)
_EVAL_HELP = f"""\
named integrals:
{_NAMED}

methods:
  auto             the cheapest way to all the digits
  quadrature       Arb's quadrature, with a proved bound
  series           a convergent series for small k f, with a proved bound
  rational         Weniger's delta inside the remainder integral; no error floor
  hwt1, hwt2, hwt  the H-WT at level 1, 2 or --level; its best, with an estimated error
  hyperasymptotic  classical hyperasymptotics at --level
  borel-pade       Borel-Pade summation

examples:
  hwt eval --phase="s^4 - 2s^2 + s/3" --k 10
  hwt eval pearcey --set x=-8 --set y=0 --digits 50
  hwt eval --phase="-i*(s^3/3 + x*s)" --contour 5*pi/6 pi/6 --set x=1+2i --json

exit status: 0 for a result, 1 if it cannot be computed, 2 for bad input"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"hwt: {message}; see `{self.prog} --help`\n")


def _add_integral_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help=f"one of {', '.join(CATALOGUE)}, in place of --phase"
    )
    parser.add_argument("--phase", metavar="EXPR", help="f, a polynomial in s")
    parser.add_argument("--amplitude", metavar="EXPR", default="1", help="g, a polynomial in s (default: 1)")
    parser.add_argument("--k", default="1", help="any complex number but 0 (default: 1)")
    parser.add_argument(
        "--contour",
        nargs="+",
        metavar=("A", "B"),
        help="the angles, in radians, on which the contour comes in and goes out; or real (the default)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter's value; may be repeated",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hwt", description="Saddle-point integrals of g(s) exp(-k f(s)), with honest errors."
    )
    parser.add_argument("--version", action="version", version=f"hwt {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    evaluate = command("eval", "evaluate the integral of g(s) exp(-k f(s)) ds", _EVAL_HELP)
    _add_integral_options(evaluate)
    evaluate.add_argument(
        "--digits", type=int, default=30, metavar="D", help="significant digits (default: 30)"
    )
    evaluate.add_argument(
        "--method", default="auto", choices=METHODS, metavar="M", help="see below (default: auto)"
    )
    evaluate.add_argument(
        "--level", type=int, metavar="L", help=f"for hwt and hyperasymptotic (default: {DEFAULT_LEVEL})"
    )
    saddles = command("saddles", "print the saddles, their adjacency and their weights")
    _add_integral_options(saddles)
    saddles.add_argument(
        "--plot", metavar="FILE", help="draw the paths and the network into a .png, .pdf or .svg file"
    )
    init = command("init", "lay out the Snakemake workflow and its config in a folder")
    init.add_argument("directory", metavar="DIR", help="is created if need be; no file in it is overwritten")
    init.add_argument(
        "--upgrade",
        action="store_true",
        help="bring a folder from an earlier release up to date, and keep your edits",
    )
    return parser


def _guard_minus_signs(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from taking -pi/2 or -i*s^3 for an option. Expressions ignore the added space."""
    return [f" {word}" if re.match(r"-(?!-|h$)", word) else word for word in arguments]


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    options = _parser().parse_args(words if words[:1] == ["init"] else _guard_minus_signs(words))
    module = {"eval": "evaluate"}.get(options.command, options.command)
    try:
        import_module(f"hwt.cli.{module}").run(options)
    except HwtError as error:
        print(f"hwt: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stderr.close()
    return 0
