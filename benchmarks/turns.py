"""Timing long commands side by side on a machine whose speed drifts: they take turns, and the others are stopped."""

import subprocess
import tempfile
import time
from contextlib import suppress
from typing import IO

import psutil


class Timed:
    """A command that has the whole machine for `turn_s` seconds at a time. `seconds` is the sum of its turns."""

    def __init__(self, *command: object, turn_s: float, env: dict[str, str] | None = None) -> None:
        self._command, self._turn_s, self._env = list(map(str, command)), turn_s, env
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped: list[psutil.Process] = []
        self.seconds = 0.0

    def take_turn(self, said: IO[bytes]) -> bool:
        """Whether it needs another."""
        start = time.perf_counter()
        self._process = self._process or subprocess.Popen(self._command, stdout=said, stderr=said, env=self._env)
        self.resume()
        try:
            status = self._process.wait(self._turn_s)
        except subprocess.TimeoutExpired:
            status = None
            self._stop(psutil.Process(self._process.pid))
        self.seconds += time.perf_counter() - start
        if status:
            said.seek(0)
            raise RuntimeError(f"{self._command} ended with {status}:\n{said.read().decode()}")
        return status is None

    def resume(self) -> None:
        while self._stopped:
            with suppress(psutil.NoSuchProcess):
                self._stopped.pop().resume()

    def _stop(self, process: psutil.Process) -> None:
        with suppress(psutil.NoSuchProcess):
            process.suspend()  # first, so that it starts no more children
            self._stopped.append(process)
            for child in process.children():
                self._stop(child)


def in_turns(**commands: Timed) -> dict[str, float]:
    """The seconds of each."""
    waiting = list(commands.values())
    try:
        with tempfile.TemporaryFile(buffering=0) as said:
            while waiting:
                waiting = [command for command in waiting if command.take_turn(said)]
    finally:
        for command in commands.values():
            command.resume()
    return {name: command.seconds for name, command in commands.items()}
