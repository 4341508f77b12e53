"""Leaves that move in a source, addresses that change with their keys, and what an export may show of both."""

import json

import cv2
import flask
import pytest
from fetching import contents, encoded, fetch, picture
from library import mets
from support import api, deslant, rows

from deslant.cli import main
from deslant.tasks.sources import Link
from deslant.tasks.sources.access import without_keys
from deslant_core.synthetic import draw_page


def leaf(number):
    return cv2.imencode(".png", draw_page(slant_deg=20, lines=2, body=10, seed=number).image)[1].tobytes()


def type_in(out, file):
    table = "".join(f"{line['line_id']},line {number}\n" for number, line in enumerate(rows(out, "lines")))
    assert main(["text", str(out), "--from", str(file(f"id,text\n{table}")), "--by", "person"]) == 0


def texts(out):
    return [[row["text"] for row in rows(out, "text") if row["page_id"] == page["page_id"]] for page in rows(out)]


def test_work_follows_leaves_on_a_server_that_numbers_them_by_position(library, env, file, tmp_path):
    def publish(*numbers):
        bodies = [library.put(f"book/{at}.png", leaf(number)) for at, number in enumerate(numbers)]
        url = library.manifest("manifest.json", bodies, [f"leaf {number}" for number in numbers])
        library.paths()
        deslant("run", url, "--out", out, "--workers", 1, env=env)
        return [page["status"] for page in rows(out)]

    out = tmp_path / "out"
    library.rule = lambda request: flask.Response((library.folder / request.path[1:]).read_bytes())  # no validators
    publish(0, 1, 2)
    type_in(out, file)
    (out / "overrides.csv").write_text(f"page,skip\n{rows(out)[2]['source']},yes\n")
    assert publish(3, 0, 1, 2) == ["ok", "ok", "ok", "skipped"]
    assert texts(out) == [[], ["line 0", "line 1"], ["line 2", "line 3"], []]
    assert publish(3, 2, 1, 0, 4) == ["ok", "skipped", "ok", "ok", "ok"]
    assert texts(out) == [[], [], ["line 2", "line 3"], ["line 0", "line 1"], []]
    assert publish(3, 2, 1, 0, 4, 5)[1] == "skipped" and len(library.paths()) == 3  # only the last is asked again

    assert main(["export", str(out), "--format", "iiif", "--to", str(tmp_path / "site")]) == 0
    manifest = (tmp_path / "site" / "manifest.json").read_text()
    assert len(json.loads(manifest)["items"]) == 5 and "book/1.png" not in manifest


def test_keys_change_nothing_and_are_kept_nowhere(library, env, file, tmp_path):
    def publish(key):
        queries = f"sv=2024-11-04&se=2026-{key}&sr=b&sp=r&sig={key}", f"grant={key}"
        bodies = [f"{library.put(f'{n}.png', leaf(n))}?{query}" for n, query in enumerate(queries)]
        url = library.manifest("manifest.json", [*bodies, f"{library.url}/gone.png?grant={key}"])
        library.paths()
        return deslant("run", f"{url}?pass={key}", "--out", out, "--workers", 1, env=env, status=3)

    out = tmp_path / "out"
    library.rule = lambda request: None if b"hush" in request.query_string else flask.Response(status=403)
    said, ids = publish("hush-one"), [page["page_id"] for page in rows(out)]
    type_in(out, file)
    said += publish("hush-two")
    assert [page["page_id"] for page in rows(out)] == ids and texts(out)[1] == ["line 2", "line 3"]
    assert "/0.png" not in library.paths() and json.loads((out / "run.json").read_text())["processed"] == 0
    assert main(["export", str(out), "--format", "iiif"]) == 0
    stored = [api(env["PREFECT_API_URL"], f"/{kind}/filter", {}) for kind in ("flow_runs", "logs", "artifacts")]
    assert "hush" not in said + repr(stored) + repr(rows(out))
    assert not [
        path for path in out.rglob("*") if "hush" in path.name or (path.is_file() and b"hush" in path.read_bytes())
    ]


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        ("http://a/i.php?id=ms-4711-f12&w=2000&h=9f86d081884c", "http://a/i.php?id=ms-4711-f12&w=2000"),
        ("http://a/1.jpg?9f86d081884c", "http://a/1.jpg"),
        ("http://a/1.jpg?sessionid=9f86d081884c&key=abc", "http://a/1.jpg"),
    ],
)
def test_only_what_names_something_is_shown(address, shown):
    assert Link(address).shown == shown


def test_keys_leave_documents_however_those_spell_them():
    xml, text = '<a href="1.jpg?id=1&amp;pass=hush&amp;w=2" b="why?"/>', r'{"id": "http:\/\/a?sig=h\/sh\u0026id=1"}'
    assert without_keys(xml, {"pass"}) == '<a href="1.jpg?id=1&amp;w=2" b="why?"/>'
    assert without_keys(text, ()) == r'{"id": "http:\/\/a?id=1"}'


def test_images_that_differ_only_in_what_could_be_a_key_stay_apart(library):
    items = contents(library.manifest("m.json", [f"{library.url}/get?blob=abcdefg{n}" for n in range(3)])).items
    assert len({item.name for item in items}) == 3 and not any("abcdefg" in item.name for item in items)


@pytest.mark.parametrize("way", ["info", "pixels", "plain"])
def test_a_degraded_copy_is_not_taken_for_the_scan(library, tmp_path, way):
    library.put("images/leaf.png", encoded(picture()))
    library.put("images/blurred.png", encoded(picture(350, 260)))
    login = {"profile": "http://iiif.io/api/auth/1/login", "@id": f"{library.url}/login"}

    def rule(request):
        if request.path == "/v2/blurred/info.json":
            return flask.jsonify(library.unruled(request.path).json | {"service": login})
        is_guarded = "/leaf" in request.path and (way != "pixels" or "info" not in request.path)
        to = "/v2/blurred/full/full/0/default.png" if way == "pixels" else request.path.replace("leaf", "blurred")
        return flask.redirect(to) if is_guarded else None

    library.rule = rule
    plain = {"id": f"{library.url}/images/leaf.png", "type": "Image", "width": 700, "height": 520}
    (page,) = fetch(
        library.manifest("m.json", [plain if way == "plain" else library.image("leaf", 2)]), tmp_path / "out"
    )
    assert "degraded copy" in page.error and "DESLANT_TOKEN" in page.error


def test_a_mets_export_has_no_file_of_a_page_that_was_left_out(env, file, tmp_path):
    groups = {group: [f"{group}/{n}.png" for n in range(2)] for group in ("MAX", "THUMBS")}
    source, out = file(mets(groups), name="in/mets.xml"), tmp_path / "out"
    for name in (*groups["MAX"], *groups["THUMBS"]):
        file("", name=f"in/{name}").write_bytes(leaf(int(name[-5])))
    deslant("run", source, "--out", out, "--overrides", file("page,skip\nMAX/1.png,yes\n"), "--workers", 1, env=env)
    assert main(["export", str(out), "--format", "mets", "--to", str(to := tmp_path / "to")]) == 0
    assert sorted(path.relative_to(to).as_posix() for path in to.rglob("*.png")) == ["MAX/0.png", "THUMBS/0.png"]
    assert "1.png" not in (to / "mets.xml").read_text()
