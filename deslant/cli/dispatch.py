"""The command line. Each command's module is imported only when it is run."""

import sys
from importlib import import_module

from deslant_core.errors import DeslantError

from .arguments import parse


def main(argv: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    module, function = arguments.handler.split(".")
    try:
        return int(getattr(import_module(f".{module}", __name__), function)(arguments))
    except DeslantError as error:
        print(f"deslant: {error}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print("deslant: interrupted; finished work is kept, and the next run resumes", file=sys.stderr)
        return 1
