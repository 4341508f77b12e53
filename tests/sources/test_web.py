"""Being a good guest, keeping the token at home, and going no further than a document may lead."""

import socket
import time
from email.utils import formatdate
from itertools import count, pairwise

import flask
import pytest
from fetching import contents, encoded, fetch, members, picture
from library import manifest, mets, serving
from werkzeug.serving import make_ssl_devcert

from deslant.tasks.sources.access import Reach, hosts
from deslant_core import __version__
from deslant_core.errors import SettingsError, SourceError

PNG, TOKEN = encoded(picture(60, 40)), "s3cr3t-t0ken"


def book(library, pages=1):
    return library.manifest("m.json", [library.put(f"{n}.png", PNG) for n in range(pages)])


def for_scans(answer):
    return lambda request: answer(request) if request.path.endswith(".png") else None


@pytest.fixture
def public(tmp_path, monkeypatch):
    """A second server on loopback, whose address is taken for a public one."""
    judge = hosts.reach_needed
    monkeypatch.setattr(hosts, "reach_needed", lambda own: Reach.PUBLIC if own == "127.0.0.2" else judge(own))
    with serving(tmp_path / "public", "127.0.0.2") as own:
        yield own


@pytest.mark.parametrize(("settings", "most"), [({}, 2), ({"connections": 1}, 1), ({"connections": 4}, 4)])
def test_connections_to_a_host(library, tmp_path, settings, most):
    library.rule = for_scans(lambda request: time.sleep(0.15))
    assert not any(page.error for page in fetch(book(library, 2 * most + 1), tmp_path / "out", **settings))
    assert library.most_at_once == most
    assert all(own.headers["User-Agent"].startswith(f"deslant/{__version__} ") for own in library.asked)


def test_the_pace_holds_for_all_connections(library, tmp_path):
    start = time.monotonic()
    fetch(book(library, 4), tmp_path / "out", request_interval_s=0.1)
    assert len(library.asked) == 5 and all(own.time >= start + 0.1 * n for n, own in enumerate(library.asked))


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_kept(library, tmp_path, hasty, as_date):
    tries = count()
    library.rule = for_scans(
        lambda request: (
            None
            if next(tries)
            else ("", 429, {"Retry-After": formatdate(time.time() + 2, usegmt=True) if as_date else "1"})
        )
    )
    assert not any(page.error for page in fetch(book(library, 2), tmp_path / "out", connections=1))
    assert library.asked[2].time - library.asked[1].time >= 1


def test_a_host_that_asks_for_a_long_pause_is_left_alone(library, tmp_path):
    library.rule = for_scans(lambda request: ("", 503, {"Retry-After": "3600"}))
    pages = fetch(book(library, 5), tmp_path / "out", connections=1)
    assert all("asks for a pause of 3600 s" in page.error for page in pages) and len(library.asked) == 2


def test_pauses_grow_and_a_host_that_is_down_is_not_asked_for_every_page(library, tmp_path, hasty):
    library.rule = for_scans(lambda request: ("", 502))
    pages = fetch(book(library, 30), tmp_path / "out", connections=1)
    assert all(
        f"{library.url}/{n}.png" in page.error and "502 Bad Gateway" in page.error for n, page in enumerate(pages)
    )
    pauses = [later.time - earlier.time for earlier, later in pairwise(library.asked[1:])]
    assert len(pauses) == 5 and all(pause >= 0.01 * 2**n for n, pause in enumerate(pauses))


def test_403_for_everything_means_wait_and_for_one_page_means_no(library, tmp_path, hasty):
    tries = count()
    library.rule = for_scans(lambda request: ("", 403) if 2 <= next(tries) < 8 or request.path == "/4.png" else None)
    pages = fetch(book(library, 6), tmp_path / "out", connections=1)
    assert [bool(page.error) for page in pages] == [False] * 4 + [True, False]
    assert "403 Forbidden" in pages[4].error and library.paths().count("/4.png") == 1


def endless():
    yield PNG
    for _ in range(2000):
        yield bytes(10_000)


def dripping():
    for at in range(20):
        time.sleep(0.1)
        yield PNG[at : at + 1]


BAD_ANSWERS = {
    "404 Not Found": lambda request: ("", 404),
    "a web page, perhaps a login": lambda request: "<html>Log in</html>",
    "it is empty": lambda request: "",
    "no answer in 0.2 s": lambda request: time.sleep(0.6),
    "the answer is broken": lambda request: flask.Response(iter([PNG[:2000]]), headers={"Content-Length": len(PNG)}),
    "over the limit of 0.001 GB": lambda request: flask.Response(endless()),
    "not whole after 1 s": lambda request: flask.Response(dripping()),
    "packed more than once": lambda request: (PNG, {"Content-Encoding": "gzip, gzip"}),
    "redirects over 10 times": lambda request: flask.redirect(request.path),
    "may not name a local file": lambda request: flask.redirect(f"file://{__file__}"),
}


@pytest.mark.parametrize("cause", BAD_ANSWERS)
def test_a_bad_answer_fails_its_page_alone_and_leaves_no_file(library, tmp_path, hasty, cause):
    library.rule = lambda request: BAD_ANSWERS[cause](request) if request.path == "/1.png" else None
    limits = {
        "no answer": {"fetch_timeout_s": 0.2},
        "not whole": {"page_timeout_s": 1},
        "over the ": {"max_file_gb": 1e-3},
    }
    first, bad, last = fetch(book(library, 3), tmp_path / "out", **limits.get(cause[:9], {}))
    assert f"{library.url}/1.png" in bad.error and cause in bad.error
    assert first.path.read_bytes() == last.path.read_bytes() == PNG


def test_an_outsize_document_is_refused_by_its_stated_length(library):
    library.rule = lambda request: flask.Response(iter([b"{"]), headers={"Content-Length": 10**9})
    with pytest.raises(SourceError, match="over the limit of 64 MB"):
        contents(f"{library.url}/m.json")


def test_the_token_goes_only_to_the_sources_own_host(library, tmp_path, monkeypatch):
    monkeypatch.setenv("DESLANT_TOKEN", f"{TOKEN}\n")
    with serving(tmp_path / "other") as other:
        there = other.put("there.png", PNG)
        moves = {"/moved.png": there, "/echo.png": f"{other.url}/gone?seen={TOKEN}"}
        library.rule = lambda request: flask.redirect(moves[request.path]) if request.path in moves else None
        urls = [library.put("here.png", PNG), there, *(library.url + path for path in moves)]
        *good, echoed = fetch(library.manifest("m.json", urls), tmp_path / "out")
        assert not any(page.error for page in good) and "404" in echoed.error and TOKEN not in echoed.error
        assert {own.headers.get("Authorization") for own in library.asked} == {f"Bearer {TOKEN}"}
        assert {own.headers.get("Authorization") for own in other.asked} == {None}

        (tmp_path / "list.txt").write_text(f"{library.url}/m.json\n{other.url}/m.json")
        with pytest.raises(SettingsError, match="several hosts"):
            members(tmp_path / "list.txt")
        monkeypatch.setenv("DESLANT_TOKEN_HOST", other.url)
        library.paths(), other.paths()
        assert len(members(tmp_path / "list.txt").members) == 2
        fetch(library.manifest("m.json", [there]), tmp_path / "again")
        assert ["Authorization" in own.headers for own in library.asked + other.asked] == [False, True]


def test_credentials_are_refused_without_being_repeated(library, monkeypatch):
    with pytest.raises(SettingsError, match="put a token in DESLANT_TOKEN") as password:
        contents(library.url.replace("//", f"//me:{TOKEN}@"))
    monkeypatch.setenv("DESLANT_TOKEN", f"{TOKEN}\nX: y")
    with pytest.raises(SettingsError, match="a token cannot have") as token:
        contents(library.url)
    assert TOKEN not in f"{password.value} {token.value}" and not library.asked


def test_a_remote_document_cannot_name_a_local_file_or_a_bucket(library, tmp_path):
    (secret := tmp_path / "secret.png").write_bytes(PNG)
    references = [
        secret.as_uri(),
        f"file:{secret}",
        str(secret),
        f"../../../../..{secret}",
        "s3://b/1.png",
        "ftp://a/1.png",
    ]
    for n, document in enumerate([manifest(library.url, references), mets({"MAX": references})]):
        errors = [page.error for page in fetch(library.put(f"{n}.doc", document), tmp_path / "out")]
        causes = ["a local file", "a local file", "404", "404", "another bucket", "are not read"]
        assert all(cause in error for cause, error in zip(causes, errors, strict=True))


def test_a_public_host_cannot_lead_to_a_private_address(library, public, tmp_path):
    inside, port = library.put("inside.png", PNG), library.server.port
    spellings = ["localhost", "2130706433", "127.1", "0.0.0.0", "[::1]", "[::ffff:127.0.0.1]"]
    urls = [inside, f"{public.url}/moved.png", *(f"http://{host}:{port}/inside.png" for host in spellings)]
    public.rule = lambda request: flask.redirect(inside) if request.path == "/moved.png" else None
    own, *pages = fetch(
        public.manifest("m.json", [public.put("own.png", PNG), *urls, library.image("a")]), tmp_path / "out"
    )
    assert own.error is None and all("may not lead to this private address" in page.error for page in pages)
    assert "private address" in members(public.collection("c.json", [f"{library.url}/collection"])).members[0].fault
    with pytest.raises(SourceError, match="private address"):
        contents(f"{public.url}/moved.png")
    assert not library.asked

    # A private host may lead there itself, but does not hand that on.
    direct, by_way = fetch(library.manifest("m.json", [inside, f"{public.url}/moved.png"]), tmp_path / "again")
    assert direct.error is None and "private address" in by_way.error


def test_the_address_that_was_judged_is_the_one_connected_to(library, public, tmp_path, monkeypatch):
    answers, look_up = iter(["127.0.0.2"]), socket.getaddrinfo

    def changing(host, *rest, **options):
        return look_up(next(answers, "127.0.0.1") if host == "scans.test" else host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", changing)
    public.put("a.png", PNG)
    (page,) = fetch(public.manifest("m.json", [f"http://scans.test:{public.server.port}/a.png"]), tmp_path / "out")
    assert page.error is None and public.asked[-1].headers["Host"] == f"scans.test:{public.server.port}"


def test_a_certificate_is_checked_against_the_hosts_name(tmp_path, monkeypatch):
    certificate = make_ssl_devcert(str(tmp_path / "own"), host="localhost")
    with serving(tmp_path / "secure", certificate=certificate) as secure:
        urls = [f"https://{host}:{secure.server.port}/a.png" for host in ("localhost", "127.0.0.1")]
        secure.put("a.png", PNG), secure.put("m.json", manifest("x", urls))
        monkeypatch.setenv("SSL_CERT_FILE", certificate[0])
        monkeypatch.setattr(hosts, "_certificates", hosts._certificates.__wrapped__)
        named, other = fetch(secure.folder / "m.json", tmp_path / "out")
    assert named.error is None and "its certificate is refused" in other.error


def test_addresses_are_judged_without_connecting():
    private = (
        "10.1.2.3 172.16.0.1 192.168.0.1 100.64.0.1 127.9.9.9 :: fc00::1 fec0::1 64:ff9b::a00:1 2002:7f00:1:: ::7f00:1"
    )
    assert {hosts.reach_needed(own) for own in private.split()} == {Reach.PRIVATE}
    assert {hosts.reach_needed(own) for own in ("169.254.1.1", "::ffff:169.254.1.1", "224.0.0.1")} == {Reach.LOCAL}
    assert {hosts.reach_needed(own) for own in ("1.2.3.4", "2600::1", "64:ff9b::102:304")} == {Reach.PUBLIC}


def test_a_proxy_is_used_for_other_hosts(library, tmp_path, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", library.url)
    library.manifest("m.json", ["a.png", library.put("a.png", PNG), "http://intranet/a.png"])
    own, *inside = fetch("http://scans.test/m.json", tmp_path / "out")
    assert own.error is None and all("private address" in page.error for page in inside)
    assert [own.headers["Host"] for own in library.asked] == ["scans.test"] * 2
