"""The process that is the local Prefect server. `server.py` runs this file as a script.

It reads its orders as one line of JSON from standard input, so that no command line shows the secret. It prints
one line once the port is its own, and ends when its input does.
"""

import gc
import json
import os
import shutil
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

#: Prefect's UI keeps what was typed into its login form under this key. Should that change, it shows the form.
_SIGN_IN = """<!doctype html>
<meta charset="utf-8">
<title>deslant</title>
<script>
if (location.hash) localStorage.setItem("prefect-password", btoa(location.hash.slice(1)));
location.replace("/");
</script>
"""
_LOG = "server.log"
#: Bytes from which the log is rotated, and seconds between looks at it.
_LOG_BYTES, _LOOK_S = 1_000_000, 5.0


def _main() -> None:
    os.environ["PY_KEY_VALUE_DISABLE_BEARTYPE"] = "true"  # type checks in a library of Prefect's, slow to load
    gc.disable()  # collections would slow the imports, and find nothing
    line = sys.stdin.readline()
    if not line:
        return
    orders = json.loads(line)
    threading.Thread(target=_follow_parent, args=(orders["leftovers"],), daemon=True).start()
    os.umask(0o077)
    os.chdir(orders["home"])  # away from the user's prefect.toml and .env, which may name their database
    os.environ.update(orders["settings"])
    parent = os.dup(1)
    _rotate_log()
    with open(_LOG, "ab") as log:  # it may say why the last server died
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    threading.Thread(target=_watch_log, daemon=True).start()
    _serve(orders["host"], orders["port"], orders["listener"], orders["sign_in"], parent)


def _watch_log() -> None:
    while True:
        time.sleep(_LOOK_S)
        _rotate_log()


def _rotate_log() -> None:
    """Copies and empties the file, which other servers of this home may have open too."""
    with suppress(OSError):
        if os.path.getsize(_LOG) > _LOG_BYTES:
            shutil.copyfile(_LOG, f"{_LOG}.1")
            os.truncate(_LOG, 0)


def _follow_parent(leftovers: list[str]) -> None:
    os.read(0, 1)  # returns when the parent closes the pipe or dies
    for path in leftovers:
        with suppress(OSError):
            os.unlink(path)
    os._exit(0)  # SQLite commits are atomic, and an orderly stop takes seconds


def _serve(host: str, port: int, listener: int | None, sign_in: str, parent: int) -> None:
    import filelock
    import uvicorn
    from fastapi.responses import HTMLResponse
    from fastapi.routing import APIRoute
    from prefect.server.api.server import create_app

    class OneAtATime(uvicorn.Server):
        """Two servers that create the same database together would both fail."""

        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            starting.release()
            os.write(parent, b"listening\n")
            gc.freeze()
            gc.enable()

    starting = filelock.FileLock("server.lock")
    starting.acquire()
    copies = Path(os.environ["PREFECT_SERVER_UI_STATIC_DIRECTORY"])
    copies.mkdir(exist_ok=True)
    for folder, _, _ in os.walk(copies):  # copies of read-only folders, which a newer Prefect could not replace
        os.chmod(folder, 0o700)
    app = create_app(final=True)
    app.router.routes.insert(0, APIRoute(sign_in, lambda: HTMLResponse(_SIGN_IN)))  # the UI takes every other path
    sockets = None if listener is None else [socket.socket(fileno=listener)]
    OneAtATime(uvicorn.Config(app, host=host, port=port, log_level="warning")).run(sockets)


if __name__ == "__main__":
    _main()
