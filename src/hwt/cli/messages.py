"""The library's messages, as the command prints them."""

import sys

# The library names its keywords. Here they are flags.
_FLAGS = {
    "`limits`": "--limits",
    "the variable as parameters": "the variable with --set",
    "a value as a parameter": "a value with --set, or make it the --variable",
}


def report(message: object) -> None:
    text = str(message)
    for keyword, flag in _FLAGS.items():
        text = text.replace(keyword, flag)
    print(f"hwt: {text}", file=sys.stderr)


def warn(message: str) -> None:
    report(f"warning: {message}")
