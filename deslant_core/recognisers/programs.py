"""Running the user's own programs, without a shell."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

import cv2

from ..errors import DeslantError, RecogniserError, SettingsError
from ..imaging import Grey

#: The workers already fill the cores.
_ONE_THREAD = dict.fromkeys(("OMP_THREAD_LIMIT", "OMP_NUM_THREADS"), "1")
#: Python's own variables would lead a program in another environment to this one's packages.
_NOT_PASSED_ON = ("PYTHONPATH", "PYTHONHOME")
#: The longest that a program may take to start and answer when it is checked.
CHECK_S = 300.0
#: Characters at the end of what a failed program printed, where the cause stands.
_LAST_WORDS = 300


def program(name: str) -> str:
    """Its path."""
    found = shutil.which(name)
    if found is None:
        raise SettingsError(f"the recogniser needs the program {name}, which is not on the PATH")
    return os.path.abspath(found)


def run(command: Sequence[str], seconds: float, folder: Path | None = None) -> str:
    """What it prints. One that ran out of time is not worth another try."""
    name = Path(command[0]).name
    environment = _ONE_THREAD | {key: value for key, value in os.environ.items() if key not in _NOT_PASSED_ON}
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, cwd=folder, env=environment, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise DeslantError(f"{name} was stopped after {seconds:.0f} s (page_timeout_s)") from None
    except OSError as error:
        raise RecogniserError(f"{command[0]} cannot be started: {error.strerror}") from error
    if done.returncode:
        said = " ".join((done.stderr.strip() or done.stdout).decode(errors="replace").split())[-_LAST_WORDS:]
        ending = f"was killed by signal {-done.returncode}" if done.returncode < 0 else f"failed ({done.returncode})"
        raise RecogniserError(f"{name} {ending}{': ' * bool(said)}{said}")
    return done.stdout.decode(errors="replace")


def write_images(images: Sequence[Grey], folder: Path) -> list[str]:
    """Their names, which are numbers, so that nothing of the user's reaches a command."""
    names = [f"{number}.png" for number in range(len(images))]
    for name, image in zip(names, images, strict=True):
        (folder / name).write_bytes(cv2.imencode(".png", image)[1].tobytes())
    return names
