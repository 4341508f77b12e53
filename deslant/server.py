"""The Prefect server of a command: the one that the user's settings name, or a local one that ends with it.

Prefect reads its settings when it is imported, so this module does not import it before they are in place.
"""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from deslant_core.errors import DeslantError

from .home import Access, make_home, new_access

if TYPE_CHECKING:
    from prefect.settings import Settings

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
#: Prefect then deletes runs after its `retention_period`, which the home's prefect.toml may set.
_PRUNING = {"PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs"}
#: Seconds before a server that has died is started again. They double, up to the second, while it does not come up.
_RESTART_S, _SLOWEST_RESTART_S = 1.0, 300.0
#: Retries of a call to a local server and to the user's. Prefect's five would hold a finished run for minutes.
_OWN_RETRIES, _OTHER_RETRIES = 2, 3
#: Seconds for which log lines are collected. Each delivery costs the server time, and Prefect would wait only two.
_LOG_BATCH_S = 5
_SIGN_IN = "/sign-in"


@dataclass
class Server:
    """A server of the user's."""

    url: str

    @property
    def address(self) -> str:
        """The URL of the API as it may be printed, without a user and a password."""
        parts = urlsplit(self.url)
        return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()

    def wait(self) -> None:
        """Return once it has started."""


@dataclass
class LocalServer(Server):
    """A server that this command started."""

    home: Path
    access: Access
    process: subprocess.Popen[bytes]
    _orders: dict[str, Any] = field(repr=False)
    _changing: threading.Lock = field(default_factory=threading.Lock)
    _is_closed: bool = False

    @property
    def log(self) -> Path:
        """Where its process writes."""
        return self.home / "server.log"

    def wait(self) -> None:
        """Takes the process's own word. Whatever answers on the port could be another account's."""
        said = self.process.stdout
        assert said
        if said.closed:
            return
        patience = threading.Timer(_START_S, self.process.kill)
        patience.start()
        try:
            if not said.readline():
                raise DeslantError(f"the local Prefect server did not start; see {self.log}")
        finally:
            patience.cancel()
        said.close()

    def keep_running(self, on_death: Callable[[], None]) -> None:
        """From now on, start it again whenever it dies, with the same port and secret."""

        def keep() -> None:
            pause = _RESTART_S
            while self.process.wait() is not None and not self._is_closed:
                on_death()
                time.sleep(pause)
                try:
                    self._restart()
                    pause = _RESTART_S
                except (DeslantError, OSError, ValueError):  # the last if it was closed meanwhile
                    pause = min(2 * pause, _SLOWEST_RESTART_S)

        threading.Thread(target=keep, daemon=True).start()

    def begin(self) -> None:
        """Give the waiting process its orders."""
        assert self.process.stdin
        with suppress(BrokenPipeError):  # `wait` reports a process that has died
            self.process.stdin.write(json.dumps(self._orders).encode() + b"\n")

    def close(self) -> None:
        """End it for good."""
        with self._changing, self.process:  # the process ends with its input
            self._is_closed = True

    def _restart(self) -> None:
        with self._changing:
            if self._is_closed:
                return
            with self.process:  # closes the dead one's pipes
                self.process = _waiting_process(self._orders["listener"])
            self.begin()
        self.wait()


@contextmanager
def prefect_server(port: int = 0, *, schedules: bool = False, prunes: bool = True) -> Iterator[Server]:
    """Point this process and its children at a server. A local one may still be starting: call `wait`."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)
    with ExitStack() as stack:
        settings = _users_settings()
        server: Server
        if settings.api.url:
            server, retries = Server(str(settings.api.url)), _OTHER_RETRIES
        else:
            server, retries = stack.enter_context(_local_server(port, schedules, prunes)), _OWN_RETRIES
        if not schedules and "max_retries" not in settings.client.model_fields_set:
            os.environ["PREFECT_CLIENT_MAX_RETRIES"] = str(retries)
        if "batch_interval" not in settings.logging.to_api.model_fields_set:
            os.environ["PREFECT_LOGGING_TO_API_BATCH_INTERVAL"] = str(_LOG_BATCH_S)
        from prefect.context import refresh_global_settings_context

        refresh_global_settings_context()
        yield server


def _users_settings() -> "Settings":
    """As Prefect finds them: in variables, `.env`, `prefect.toml`, `pyproject.toml` and the active profile."""
    try:
        from prefect.settings import get_current_settings

        settings = get_current_settings()
        urlsplit(settings.api.url or "")
    except (ValueError, OSError) as error:
        raise DeslantError(f"Prefect's settings cannot be used: {error}") from error
    return settings


def _waiting_process(listener: int | None) -> subprocess.Popen[bytes]:
    """The server's process before it has orders. The user's settings, which may name their database, stay out."""
    env = {name: value for name, value in os.environ.items() if not name.upper().startswith("PREFECT_")}
    # Its own session, so that Ctrl-C leaves it up until the run's last state is recorded.
    return subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("local_server.py")],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=env, start_new_session=True,
        pass_fds=() if listener is None else (listener,),
    )  # fmt: skip


@contextmanager
def _local_server(port: int, schedules: bool, prunes: bool) -> Iterator[LocalServer]:
    with ExitStack() as stack:
        listening = stack.enter_context(_listening(port))
        port, home = int(listening.getsockname()[1]), make_home()
        # While a schedule's server restarts, calls then wait for it, and no other account can take the port.
        listener = listening.fileno() if schedules and os.name == "posix" else None
        if listener is None:
            listening.close()
        origin = f"http://{_HOST}:{port}"
        access = stack.enter_context(new_access(home, port, origin + _SIGN_IN))
        client = {"PREFECT_API_URL": f"{origin}/api", "PREFECT_API_AUTH_STRING": access.secret}
        for name in ("no_proxy", "NO_PROXY"):
            client[name] = ",".join(filter(None, (os.environ.get(name), _HOST)))
        own = {
            "PREFECT_HOME": str(home),
            "PREFECT_SERVER_API_AUTH_STRING": access.secret,
            "PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": origin,
            "PREFECT_SERVER_UI_API_URL": "/api",  # the page's own origin, also as localhost or through a tunnel
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),  # else Prefect writes into its own package
            "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
            **(_PRUNING if prunes else {}),
        }
        if not schedules:
            own |= {f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _IDLE_SERVICES}
            own |= _BATCHED_RECORDING | _NO_BLOCKS
        orders = {
            "host": _HOST,
            "port": port,
            "listener": listener,
            "home": str(home),
            "sign_in": _SIGN_IN,
            "settings": _PRIVATE | client | own,
            "leftovers": [str(access.secret_file), str(access.link)],
        }
        server = LocalServer(client["PREFECT_API_URL"], home, access, _waiting_process(listener), orders)
        stack.callback(server.close)
        server.begin()
        os.environ.update(client)
        yield server


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        raise DeslantError(f"cannot listen on port {port}: {error.strerror}; choose another with --port") from error
