"""One web server: which of its addresses a document may lead to, its connections, and its pace."""

import socket
import ssl
import threading
import time
import urllib.request
from dataclasses import replace
from functools import cache
from http.cookiejar import Cookie, CookieJar, DefaultCookiePolicy
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

import httpx

from deslant_core.errors import SettingsError
from deslant_core.settings import Settings
from deslant_core.version import __version__

from .faults import FetchError, Stopped
from .links import Link, Reach

USER_AGENT = f"deslant/{__version__} (prepares manuscript scans for OCR) python-httpx/{httpx.__version__}"
#: Failures in a row after which a host is taken to be down, and the seconds for which it is then left alone.
_MOST_FAILURES, _LEFT_ALONE_S = 6, 60.0
#: The longest `Retry-After` that is waited for. A host that asks for more is left alone for that long.
_LONGEST_WAIT_S = 300.0
_NAT64 = IPv6Network("64:ff9b::/96")
#: Where clouds keep a machine's credentials, outside the link-local ranges.
_METADATA = {ip_address("fd00:ec2::254"), ip_address("100.100.100.200")}


class _CookiePolicy(DefaultCookiePolicy):
    def return_ok_domain(self, cookie: Cookie, request: urllib.request.Request) -> bool:
        """Python would not send a cookie with a `Domain` back to a host whose name has no dot."""
        return cookie.domain == f".{httpx.URL(request.full_url).host}" or super().return_ok_domain(cookie, request)


def new_cookies() -> httpx.Cookies:
    """For all the hosts of a sweep."""
    return httpx.Cookies(CookieJar(_CookiePolicy()))


class Host:
    """Shared by all threads that ask it."""

    def __init__(self, url: httpx.URL, settings: Settings, cookies: httpx.Cookies) -> None:
        self.cookies = cookies  # of all hosts. The client would keep them by the address that it connects to
        self._name, self._interval = url.raw_host.decode(), settings.request_interval_s
        self._proxy = _proxy_for(url)
        self.client = httpx.Client(
            headers={"User-Agent": USER_AGENT, "Accept-Encoding": "gzip"},
            timeout=settings.fetch_timeout_s,
            limits=httpx.Limits(max_connections=settings.connections),
            verify=_certificates(),
            proxy=self._proxy,
            trust_env=False,  # it would add passwords from .netrc
        )
        #: A scan that it has served. If that is forbidden too, a 403 means "not so fast".
        self.served: Link | None = None
        self._lock, self._addresses = threading.Lock(), list[str]()
        self._failures, self._trouble = 0, ""
        self._next_at = self._down_until = self._barred_until = 0.0

    def wait_for_turn(self, link: Link, stopping: threading.Event) -> None:
        """Raises at once while the host is left alone."""
        while not stopping.is_set():
            with self._lock:
                now = time.monotonic()
                if now < max(self._down_until, self._barred_until):
                    cause = f"it was not asked, since the host is left alone after this: {self._trouble}"
                    raise FetchError(link.shown, cause, passing=now >= self._barred_until)
                if (wait := self._next_at - now) <= 0:
                    self._next_at = now + self._interval
                    return
            stopping.wait(wait)
        raise Stopped

    def answered(self) -> None:
        """It is well."""
        self._failures = 0

    def failed(self, cause: str, first_pause_s: float, asked_s: float | None = None) -> None:
        """All threads pause: as long as it `asked`, or else twice as long as after the failure before."""
        with self._lock:
            now, pause = time.monotonic(), first_pause_s * 2 ** min(self._failures, _MOST_FAILURES)
            self._failures, self._trouble = self._failures + 1, cause
            if asked_s is not None and asked_s > _LONGEST_WAIT_S:
                self._barred_until = now + asked_s
                return
            if self._failures >= _MOST_FAILURES:
                self._down_until, pause = now + _LEFT_ALONE_S, 0
            self._next_at = max(self._next_at, now + (pause if asked_s is None else max(asked_s, 0)))

    def try_again(self) -> None:
        """Forget the failures, but not a wait that it asked for."""
        with self._lock:
            self._failures, self._down_until = 0, 0.0

    def send(self, link: Link, url: httpx.URL, headers: dict[str, str]) -> tuple[httpx.Response, Link]:
        """The response, unread, and the link with no more reach than the answering address has.

        The connection goes to the very address that was judged, so that a second look-up cannot give another.
        """
        known = self._resolved()
        allowed = [own for own in known if reach_needed(own) <= link.reach]
        is_allowed = bool(allowed)
        if self._proxy:  # it chooses among the addresses, and may know names that are unknown here
            is_allowed = allowed == known and (bool(known) or "." in self._name or link.reach > Reach.PUBLIC)
        if not is_allowed:
            whose = "a public host's document" if link.reach == Reach.PUBLIC else "a remote document"
            raise FetchError(link.shown, f"{whose} may not lead to this private address")
        self.cookies.set_cookie_header(named := httpx.Request("GET", url))
        headers = headers | {"Cookie": named.headers["Cookie"]} if "Cookie" in named.headers else headers
        if self._proxy:
            reach = min(map(reach_needed, known), default=Reach.PUBLIC)
            response = self.client.send(self.client.build_request("GET", url, headers=headers), stream=True)
        else:
            response, address = self._send_to(allowed, url, headers)
            reach = reach_needed(address)
        self.client.cookies.clear()
        self.cookies.extract_cookies(httpx.Response(response.status_code, headers=response.headers, request=named))
        return response, replace(link, reach=min(link.reach, reach, Reach.PRIVATE), bucket=None)

    def _send_to(self, allowed: list[str], url: httpx.URL, headers: dict[str, str]) -> tuple[httpx.Response, str]:
        address, *others = allowed
        request = self.client.build_request(
            "GET",
            url.copy_with(host=address),
            headers={"Host": url.netloc.decode(), **headers},
            extensions={"sni_hostname": self._name},
        )
        try:
            return self.client.send(request, stream=True), address
        except (httpx.ConnectError, httpx.ConnectTimeout):
            self._addresses = [own for own in self._addresses if own != address]  # with none left, it is looked up anew
            if not others:
                raise
        return self._send_to(others, url, headers)

    def _resolved(self) -> list[str]:
        if known := self._addresses:
            return known
        try:
            found = socket.getaddrinfo(self._name, None, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError) as error:
            if self._proxy:
                return []
            raise httpx.ConnectError("the host's name is not known") from error
        self._addresses = known = list(dict.fromkeys(str(own[4][0]) for own in found))
        return known


@cache
def _certificates() -> ssl.SSLContext:
    """Honours SSL_CERT_FILE and SSL_CERT_DIR."""
    try:
        return httpx.create_ssl_context()
    except OSError as error:
        raise SettingsError(f"the certificates in SSL_CERT_FILE cannot be read: {error.strerror}") from error


def _proxy_for(url: httpx.URL) -> str | None:
    """By the usual variables; never for this machine."""
    proxies = urllib.request.getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    try:
        is_here = ip_address(url.host).is_loopback
    except ValueError:
        is_here = url.host == "localhost"
    if not proxy or is_here or urllib.request.proxy_bypass(url.host):
        return None
    if "://" in proxy and not proxy.lower().startswith(("http://", "https://")):
        raise SettingsError(f"the proxy for {url.scheme}:// must be an HTTP one, not {proxy.partition(':')[0]}")
    return proxy if "://" in proxy else f"http://{proxy}"


def reach_needed(address: str) -> Reach:
    """How far a document must be trusted to lead here. No remote one leads to a link-local address.

    >>> [reach_needed(own).name for own in ("8.8.8.8", "10.0.0.1", "::ffff:127.0.0.1", "fe80::1")]
    ['PUBLIC', 'PRIVATE', 'PRIVATE', 'LOCAL']
    """
    own = ip_address(address)
    if isinstance(own, IPv6Address):
        own = own.ipv4_mapped or own.sixtofour or (IPv4Address(own.packed[-4:]) if own in _NAT64 else own)
    if own.is_link_local or own.is_multicast or own in _METADATA:
        return Reach.LOCAL
    is_site_local = isinstance(own, IPv6Address) and own.is_site_local
    return Reach.PUBLIC if own.is_global and not (own.is_reserved or is_site_local) else Reach.PRIVATE
