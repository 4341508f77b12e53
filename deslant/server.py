"""The Prefect server of a command: the one that the user's settings name, or a local one that ends with it.

Prefect reads its settings when it is imported, so this module does not import it before they are in place.
"""

import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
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
#: Retries of a call to a local server and to the user's. Prefect's five would hold a finished run for minutes.
_OWN_RETRIES, _OTHER_RETRIES = 2, 3
_SIGN_IN = "/sign-in"


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class LocalServer(Server):
    """A server that this command started."""

    home: Path
    access: Access
    process: subprocess.Popen[bytes]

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
                raise DeslantError(f"the local Prefect server did not start; see {self.home / 'server.log'}")
        finally:
            patience.cancel()
        said.close()


@contextmanager
def prefect_server(port: int = 0, *, schedules: bool = False) -> Iterator[Server]:
    """Point this process and its children at a server. A local one may still be starting: call `wait`."""
    for name, value in _PRIVATE.items():
        os.environ.setdefault(name, value)
    with ExitStack() as stack:
        # Reading Prefect's settings takes over a second, in which the process can do some of its imports.
        process = None if os.environ.get("PREFECT_API_URL") else stack.enter_context(_waiting_process())
        settings = _users_settings()
        server: Server
        if settings.api.url or not process:
            if process:
                process.kill()
            server, retries = Server(str(settings.api.url)), _OTHER_RETRIES
        else:
            server, retries = stack.enter_context(_local_server(process, port, schedules)), _OWN_RETRIES
        if not schedules and "max_retries" not in settings.client.model_fields_set:
            os.environ["PREFECT_CLIENT_MAX_RETRIES"] = str(retries)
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


@contextmanager
def _waiting_process() -> Iterator[subprocess.Popen[bytes]]:
    """The server's process before it has orders. The user's settings, which may name their database, stay out."""
    env = {name: value for name, value in os.environ.items() if not name.upper().startswith("PREFECT_")}
    # Its own session, so that Ctrl-C leaves it up until the run's last state is recorded.
    process = subprocess.Popen(
        [sys.executable, "-P", Path(__file__).with_name("local_server.py")],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=env, start_new_session=True,
    )  # fmt: skip
    with process:
        yield process


@contextmanager
def _local_server(process: subprocess.Popen[bytes], port: int, schedules: bool) -> Iterator[LocalServer]:
    port, home = _free_port(port), make_home()
    origin = f"http://{_HOST}:{port}"
    with new_access(home, port, origin + _SIGN_IN) as access:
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
        }
        if not schedules:
            own |= {f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _IDLE_SERVICES}
            own |= _BATCHED_RECORDING | _NO_BLOCKS
        orders = {
            "host": _HOST,
            "port": port,
            "home": str(home),
            "sign_in": _SIGN_IN,
            "settings": _PRIVATE | client | own,
            "leftovers": [str(access.secret_file), str(access.link)],
        }
        assert process.stdin
        with suppress(BrokenPipeError):  # `wait` reports a process that has died
            process.stdin.write(json.dumps(orders).encode() + b"\n")
        os.environ.update(client)
        yield LocalServer(client["PREFECT_API_URL"], home, access, process)


def _free_port(port: int) -> int:
    try:
        with socket.create_server((_HOST, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise DeslantError(f"cannot listen on port {port}: {error.strerror}; choose another with --port") from error
