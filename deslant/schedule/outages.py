"""Saying once that the Prefect server is away, and once that it is back."""

import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from ..server import LocalServer, Server

#: Seconds without an answer after which a local server is taken to hang, and is ended so that a new one starts.
_HUNG_S = 300.0


class Outages:
    """`tell` passes the beginning of each on. `count` is how many have begun."""

    def __init__(self, server: Server, tell: Callable[[str], None]) -> None:
        self._server, self._tell, self._changing = server, tell, threading.Lock()
        self._since: float | None = None
        self.count = 0
        if isinstance(server, LocalServer):
            server.keep_running(lambda: self.note("its process ended"))

    @property
    def is_on(self) -> bool:
        """Whether the server has yet to answer again."""
        return self._since is not None

    def note(self, cause: str) -> None:
        """The server did not do what it was asked, or has died."""
        server, now = self._server, time.monotonic()
        with self._changing:
            if self._since is not None:
                if isinstance(server, LocalServer) and now - self._since > _HUNG_S:
                    self._since = now
                    server.process.kill()
                return
            self._since, self.count = now, self.count + 1
        if isinstance(server, LocalServer):
            text = f"The local Prefect server is down ({cause}), and will be started again; see {server.log}"
        else:
            text = f"The Prefect server at {server.address} is down ({cause}); the sweeps wait for it"
        say(text)
        # The receiver may be slow, and must not hold up the restart.
        threading.Thread(target=self._tell, args=(text,), daemon=True).start()

    def note_answer(self, asked_at: float) -> None:
        """The server has answered a call that was made at this time of the monotonic clock."""
        with self._changing:
            if self._since is not None and asked_at > self._since:
                self._since = None
                say("The Prefect server is back, and the sweeps go on")


def say(text: str) -> None:
    """With the time, for whoever reads it weeks later. A terminal that is gone stops no sweep."""
    with suppress(OSError):
        print(f"deslant, {datetime.now():%Y-%m-%d %H:%M:%S}: {text}", file=sys.stderr, flush=True)
