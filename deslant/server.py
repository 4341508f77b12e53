"""One local Prefect server on loopback, shared with the workers and stopped with the command.

Prefect reads its settings from the environment when it is imported, so this module does not
import it; run as a script, it is the server.
"""

import gc
import os
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HOST = "127.0.0.1"
#: A first start also creates the database, which is slow on a busy machine.
_START_S = 180
_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
#: A server that lives for one run has nothing to schedule, and must not start another's schedules.
_IDLE_SERVICES = (
    "SCHEDULER",
    "LATE_RUNS",
    "FOREMAN",
    "PAUSE_EXPIRATIONS",
    "TRIGGERS",
    "REPOSSESSOR",
    "CLEANUP_RECONCILER",
)
#: One commit for many task states. Prefect truncates the interval to whole seconds, and spins at 0.
_BATCHED_RECORDING = {
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "50",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
}
#: A run uses no blocks, and registering them imports every installed Prefect integration.
_NO_BLOCKS = dict.fromkeys(
    ("PREFECT_SERVER_REGISTER_BLOCKS_ON_START", "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION"), "false"
)
#: Seconds that one health check may take, and between two of them.
_ANSWER_S, _POLL_S = 5, 0.05


class Server:
    """The server that this command talks to."""

    def __init__(self, url: str, process: subprocess.Popen[bytes] | None = None, log: Path | None = None) -> None:
        self.url, self._process, self._log = url, process, log

    @property
    def is_own(self) -> bool:
        """Whether this command started it."""
        return self._process is not None

    def answers(self) -> bool:
        """Whether it is up. Only asked of a local one."""
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"{self.url}/health", timeout=_ANSWER_S
            ):
                return True
        except OSError:
            return False

    def wait(self) -> None:
        """Return once a local server answers."""
        from deslant_core.errors import DeslantError

        deadline = time.monotonic() + _START_S
        while self._process and not self.answers():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise DeslantError(f"the local Prefect server did not start; see {self._log}")
            time.sleep(_POLL_S)


@contextmanager
def prefect_server(port: int = 0, *, schedules: bool = False) -> Iterator[Server]:
    """Use PREFECT_API_URL, or else start a server. It may still be starting: call `wait`."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)
    if url := os.environ.get("PREFECT_API_URL"):
        yield Server(url)
        return
    from deslant_core.formats import writing

    port = _free_port(port)
    url = os.environ["PREFECT_API_URL"] = f"http://{_HOST}:{port}/api"
    for name in ("no_proxy", "NO_PROXY"):
        os.environ[name] = ",".join(filter(None, (os.environ.get(name), _HOST)))
    own = {"PREFECT_UI_API_URL": url, "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING"}
    if not schedules:
        own |= {f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _IDLE_SERVICES}
        own |= _BATCHED_RECORDING | _NO_BLOCKS
    log = _home() / "deslant-server.log"
    with writing(log):
        log.parent.mkdir(parents=True, exist_ok=True)
        sink = log.open("wb")
    with sink:
        # Its own session, so that Ctrl-C leaves it up until the run's last state is recorded.
        process = subprocess.Popen(
            [sys.executable, "-P", __file__, str(port)],
            stdin=subprocess.PIPE, stdout=sink, stderr=sink, env=os.environ | own, start_new_session=True,
        )  # fmt: skip
    try:
        yield Server(url, process, log)
    finally:
        assert process.stdin
        process.stdin.close()
        process.wait()


def _home() -> Path:
    return Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()


def _free_port(port: int) -> int:
    from deslant_core.errors import DeslantError

    try:
        with socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise DeslantError(f"cannot listen on port {port}: {error.strerror}; choose another with --port") from error


def _serve(port: int) -> None:
    def follow_parent() -> None:
        os.read(0, 1)  # returns when the parent closes the pipe or dies
        os._exit(0)  # SQLite commits are atomic, and an orderly stop takes seconds

    threading.Thread(target=follow_parent, daemon=True).start()
    gc.disable()  # collections would slow the imports, and find nothing
    import filelock
    import uvicorn
    from prefect.server.api.server import create_app

    class OneAtATime(uvicorn.Server):
        """Two servers that create the same database together would both fail."""

        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            starting.release()
            gc.freeze()
            gc.enable()

    starting = filelock.FileLock(_home() / "deslant-server.lock")
    starting.acquire()
    OneAtATime(uvicorn.Config(create_app(final=True), host=_HOST, port=port, log_level="warning")).run()


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
