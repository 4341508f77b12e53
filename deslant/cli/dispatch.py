"""From the words of a command to its exit status."""

import os
import sys

from deslant_core.errors import DeslantError

from . import commands
from .arguments import parse


def main(argv: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        return int(getattr(commands, arguments.command)(arguments))
    except DeslantError as error:
        print(f"deslant: {error}", file=sys.stderr)
        return error.exit_code
    except BrokenPipeError:  # as after `deslant status OUT | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # else the last flush would complain too
        return 1
    except KeyboardInterrupt:
        print("deslant: interrupted; finished work is kept, and the next run resumes", file=sys.stderr)
        return 1
