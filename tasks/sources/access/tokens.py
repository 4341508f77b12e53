"""The token for a web server. It travels in the environment, never in parameters, and goes to one origin."""

import os
import re
from collections.abc import Iterable

import httpx

from deslant_core.errors import SettingsError

from .links import Link

TOKEN_VARIABLE, HOST_VARIABLE = "DESLANT_TOKEN", "DESLANT_TOKEN_HOST"


def origin_of(url: httpx.URL) -> str:
    """Scheme, host and any unusual port."""
    return f"{url.scheme}://{url.netloc.decode()}"


def home_among(links: Iterable[Link]) -> str | None:
    """The origin of what the user named. With several, the environment must say whose the token is."""
    origins = sorted({origin for link in links if link.is_web and (origin := _origin_in(link.address))})
    if len(origins) > 1 and _token() and not os.environ.get(HOST_VARIABLE):
        raise SettingsError(
            f"{TOKEN_VARIABLE} is set, and the sources are on several hosts, such as {origins[0]} and {origins[1]}; "
            f"name the one that it is for in {HOST_VARIABLE}"
        )
    return origins[0] if len(origins) == 1 else None


class Token:
    """For `home`, or for the host that the environment names."""

    def __init__(self, home: str | None) -> None:
        self._token, named = _token(), os.environ.get(HOST_VARIABLE, "").strip()
        self._home = _origin_in(named if "://" in named else f"https://{named}") if named else home

    def headers(self, url: httpx.URL) -> dict[str, str]:
        """None for another scheme, host or port, except that HTTP may be sent on to HTTPS."""
        is_home = self._home in (origin_of(url), f"http://{url.netloc.decode()}" if url.port is None else "")
        return {"Authorization": f"Bearer {self._token}"} if self._token and is_home else {}

    def advice(self, url: httpx.URL) -> str:
        """For a server that wants a login."""
        if not self._token:
            return f"if it needs a token, set {TOKEN_VARIABLE}"
        if self.headers(url):
            return f"it does not take the token in {TOKEN_VARIABLE}"
        return f"the token was not sent to this host; {HOST_VARIABLE} can name it"

    def hidden_in(self, text: str) -> str:
        """A server may repeat the token, as in a redirect."""
        return text.replace(self._token, "…") if self._token else text


def _token() -> str:
    token = os.environ.get(TOKEN_VARIABLE, "").strip().removeprefix("Bearer ")
    if not re.fullmatch(r"[!-~]*", token):  # the HTTP library's own error would repeat it
        raise SettingsError(f"{TOKEN_VARIABLE} holds a space or a character that a token cannot have")
    return token


def _origin_in(address: str) -> str | None:
    try:
        return origin_of(httpx.URL(address))
    except (httpx.InvalidURL, UnicodeError):
        return None
