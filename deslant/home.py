"""deslant's own folder: the history of its Prefect server, and the secret that opens it."""

import html
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from deslant_core.errors import DeslantError

#: Random bytes in a secret: beyond guessing, at any rate of requests.
_SECRET_BYTES = 32
_LINK = """<!doctype html>
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={url}">
<title>deslant</title>
<a href="{url}">Open the Prefect UI</a>
"""


@dataclass(frozen=True, repr=False)
class Access:
    """What lets the user into one running server. `link` is a page that signs a browser in."""

    secret: str
    secret_file: Path
    link: Path


def make_home() -> Path:
    """DESLANT_HOME, or else the platform's data folder. Other accounts cannot enter one that is made here."""
    if chosen := os.environ.get("DESLANT_HOME"):
        places = [Path(chosen)]
    else:
        places = [platformdirs.user_data_path("deslant", appauthor=False)]
        if lent := os.environ.get("PREFECT_HOME"):  # all that a service account may be able to write in
            places.append(Path(lent, "deslant"))
    causes = []
    for place in places:
        home = place.expanduser().absolute()
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            (home / "server.log").touch(mode=0o600)
        except OSError as error:
            causes.append(f"{home}: {error.strerror}")
        else:
            return home
    raise DeslantError(f"cannot keep the history of runs in {causes[0]}; set DESLANT_HOME to a writable folder")


@contextmanager
def new_access(home: Path, port: int, sign_in_url: str) -> Iterator[Access]:
    """A secret for as long as one server lives.

    A browser keeps it for whoever listens on the port next, who may be another account. It is worthless by then.
    """
    access = Access(
        f"deslant:{secrets.token_urlsafe(_SECRET_BYTES)}", home / f"secret-{port}", home / f"open-{port}.html"
    )
    try:
        _write_private(access.secret_file, access.secret)
        # A browser sends no fragment, so no log of requests can hold the secret.
        _write_private(access.link, _LINK.format(url=html.escape(f"{sign_in_url}#{access.secret}")))
        yield access
    finally:
        for path in (access.secret_file, access.link):
            with suppress(OSError):
                path.unlink()


def _write_private(path: Path, text: str) -> None:
    """The file is new, and never open to others, whatever the umask."""
    try:
        path.unlink(missing_ok=True)
        with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(text)
    except OSError as error:
        raise DeslantError(f"cannot write {path}: {error.strerror}") from error
