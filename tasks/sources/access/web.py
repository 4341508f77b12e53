"""Asking web servers: redirects, retries, and what their answers mean."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from itertools import count
from typing import TypeVar

import httpx

from deslant_core.formats import as_label
from deslant_core.settings import Settings

from .faults import FetchError
from .hosts import Host, new_cookies
from .links import Link
from .tokens import Token, origin_of

Result = TypeVar("Result")

_MOST_REDIRECTS = 10
#: Tries of one request, and the first pause in seconds: after a fault, and after "not so fast".
_FAULT, _THROTTLED = (3, 0.5), (8, 2.0)
_DOCUMENTS = "application/ld+json, application/json, application/xml, text/xml"
_UNWELL = {408, 502, 503, 504}
#: The headers that tell one version of a file from another, and how each is put as a condition.
_VALIDATORS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since", "Content-Length": None}


@dataclass(frozen=True)
class Answer:
    """`link` is where the redirects ended. `marks` are the headers that change with the content."""

    link: Link
    chunks: Iterator[bytes]
    size: int | None
    marks: dict[str, str]
    is_framed: bool = True  # else a broken connection looks like the end of the file
    is_unchanged: bool = False


class _Trouble(Exception):  # noqa: N818
    """The host is unwell or asks for patience."""

    def __init__(self, cause: str, status: int | None = None, throttled: bool = False, asked_s: float | None = None):
        self.cause, self.status, self.asked_s = cause, status, asked_s
        self.tries, self.first_pause_s = _THROTTLED if throttled or asked_s is not None else _FAULT


class Web:
    """`hosts` may be shared with other collections, so that a pause or a pace holds for them all."""

    def __init__(self, settings: Settings, token: Token, hosts: dict[str, Host], stopping: threading.Event) -> None:
        self._settings, self._token, self._hosts, self._stopping = settings, token, hosts, stopping
        self._lock = threading.Lock()

    def get(
        self, link: Link, take: Callable[[Answer], Result], *, is_scan: bool, unless: dict[str, str] | None = None
    ) -> Result:
        """What `take` makes of the answer; it is called again if that breaks off. `unless` are earlier marks."""
        headers = {own: value for name, value in (unless or {}).items() if (own := _VALIDATORS.get(name))}
        headers["Accept"] = f"{'image/*' if is_scan else _DOCUMENTS}, */*;q=0.5"
        here = link
        try:
            for _ in range(_MOST_REDIRECTS + 1):
                found = self._get(here, headers, take, is_scan)
                if not isinstance(found, Link):
                    return found[0]
                here = found
                here.check()
                if not here.is_web:
                    raise FetchError(here.shown, "a redirect may only lead to http or https")
        except FetchError as error:
            by_way = "" if here is link else f"it leads to {here.shown}: "
            cause = self._token.hidden_in(by_way + error.cause)
            raise FetchError(self._token.hidden_in(link.shown), cause, error.passing, error.status) from None
        raise FetchError(link.shown, f"it redirects over {_MOST_REDIRECTS} times")

    def _get(
        self, link: Link, headers: dict[str, str], take: Callable[[Answer], Result], is_scan: bool
    ) -> tuple[Result] | Link:
        """The result, or where a redirect leads."""
        url, host = self._place_of(link)
        for tries in count(1):
            try:
                found = self._once(host, link, url, headers, take)
            except _Trouble as trouble:
                host.failed(self._token.hidden_in(trouble.cause), trouble.first_pause_s, trouble.asked_s)
                if tries >= trouble.tries:
                    raise FetchError(link.shown, trouble.cause, True, trouble.status) from None
            else:
                host.served = link if is_scan and not isinstance(found, Link) else host.served
                break
        return found

    def _once(
        self, host: Host, link: Link, url: httpx.URL, headers: dict[str, str], take: Callable[[Answer], Result]
    ) -> tuple[Result] | Link:
        host.wait_for_turn(link, self._stopping)
        try:
            response, reached = host.send(link, url, headers | self._token.headers(url))
            with closing(response):
                if response.status_code in (HTTPStatus.OK, HTTPStatus.NOT_MODIFIED):
                    result = take(self._answer(reached, response))
                    host.answered()
                    return (result,)
                _drain(response)
            if response.has_redirect_location:
                return reached.follow(response.headers["Location"])
            raise self._refusal(host, link, url, response)
        except httpx.TimeoutException:
            raise _Trouble(f"no answer in {self._settings.fetch_timeout_s:g} s (fetch_timeout_s)") from None
        except httpx.ConnectError as error:
            if "CERTIFICATE" in str(error):
                raise FetchError(link.shown, f"its certificate is refused; see SSL_CERT_FILE: {error}") from None
            raise _Trouble(f"no connection: {str(error).rpartition('] ')[2]}") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _Trouble(f"the answer is broken: {as_label(str(error)) or type(error).__name__}") from None

    def _refusal(self, host: Host, link: Link, url: httpx.URL, response: httpx.Response) -> Exception:
        status, asked_s = response.status_code, _asked_wait(response)
        cause = f"the server answers {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
        throttled = status == HTTPStatus.TOO_MANY_REQUESTS or (
            status == HTTPStatus.FORBIDDEN and (asked_s is not None or self._forbids_all(host, link))
        )
        if throttled or status in _UNWELL:
            wish = "" if asked_s is None else f", and asks for a pause of {asked_s:.0f} s"
            return _Trouble(cause + wish, status, throttled, asked_s)
        host.answered()
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            cause += f"; {self._token.advice(url)}"
        return FetchError(link.shown, cause, status >= 500 and status != HTTPStatus.NOT_IMPLEMENTED, status)

    def _forbids_all(self, host: Host, link: Link) -> bool:
        """Some servers answer 403 for "not so fast". Then they also refuse what they gave before."""
        if (served := host.served) is None or served == link:
            return False
        url = httpx.URL(served.address)
        host.wait_for_turn(link, self._stopping)
        with closing(host.send(served, url, self._token.headers(url))[0]) as response:
            return response.status_code in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS)

    def _answer(self, link: Link, response: httpx.Response) -> Answer:
        packing, length = response.headers.get("Content-Encoding", ""), response.headers.get("Content-Length", "")
        if "," in packing:  # each layer can grow a thousandfold before it is counted
            raise FetchError(link.shown, "it is packed more than once")
        marks = {name: own for name in _VALIDATORS if (own := response.headers.get(name, "")) and own.isascii()}
        return Answer(
            link,
            self._chunks(link, response),
            int(length) if length.isdecimal() else None,
            marks,
            is_framed=bool(length or response.headers.get("Transfer-Encoding")),
            is_unchanged=response.status_code == HTTPStatus.NOT_MODIFIED,
        )

    def _chunks(self, link: Link, response: httpx.Response) -> Iterator[bytes]:
        most_s, start = self._settings.page_timeout_s, time.monotonic()
        for chunk in response.iter_bytes():
            if time.monotonic() - start > most_s:
                raise FetchError(link.shown, f"it was not whole after {most_s:g} s (page_timeout_s)")
            yield chunk

    def _place_of(self, link: Link) -> tuple[httpx.URL, Host]:
        try:
            url = httpx.URL(link.address)
            is_valid = bool(url.host) and (url.port or 0) < 1 << 16
        except (httpx.InvalidURL, UnicodeError):
            is_valid = False
        if not is_valid:
            raise FetchError(link.shown, "it is no valid address")
        with self._lock:
            if origin_of(url) not in self._hosts:
                cookies = next((own.cookies for own in self._hosts.values()), new_cookies())
                self._hosts[origin_of(url)] = Host(url, self._settings, cookies)
        return url, self._hosts[origin_of(url)]


def _drain(response: httpx.Response) -> None:
    """Read a short body, so that the connection can be used again."""
    length = response.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) < 1 << 16:
        for _ in response.iter_raw():
            pass


def _asked_wait(response: httpx.Response) -> float | None:
    """`Retry-After` in seconds. A date is held against the server's own clock."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isascii() and text.replace(".", "", 1).isdecimal():
        return float(text)
    until, now = _date(text), _date(response.headers.get("Date", "")) or datetime.now(UTC)
    return None if until is None else max((until - now).total_seconds(), 0)


def _date(text: str) -> datetime | None:
    try:
        found = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return found if found.tzinfo else found.replace(tzinfo=UTC)
