"""The entry point of `deslant` and `python -m deslant`."""

import gc
import io
import os
import sys

# Collections would take a quarter of the time that importing Prefect does. Workers import this module too.
gc.set_threshold(200_000)


def main() -> None:
    """Run the command, and end the process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from .cli import main as run

    status = run()
    if "prefect" not in sys.modules:
        sys.exit(status)
    # All is written and flushed. Prefect's exit handlers would wait for a server that is gone.
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    main()
