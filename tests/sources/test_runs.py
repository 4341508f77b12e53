"""The real command on each kind of source, and the way back."""

import json
import shutil
import signal
import threading
import zipfile
from importlib.util import find_spec
from itertools import count
from types import SimpleNamespace

import boto3
import flask
import httpx
import numpy as np
import pypdfium2 as pdfium
import pytest
from fetching import encoded, fetch, picture
from library import manifest, mets, serving
from lxml import etree
from support import (
    ALTO,
    SHARED,
    all_gone,
    api,
    deslant,
    family,
    finish,
    last_run,
    needs_shared,
    rows,
    running,
    start,
    wait_for,
    write_scan,
    written,
)

from deslant.cli import main
from deslant_core.formats import iiif

TOKEN, LABELS = "s3cr3t-t0ken", ["<img src=x onerror=alert(1)> f. 1r", "=1+1"]
M, HREF = "{http://www.loc.gov/METS/}", "{http://www.w3.org/1999/xlink}href"
needs_prezi = pytest.mark.skipif(not find_spec("iiif_prezi3"), reason="iiif-prezi3 is not installed")


def command(*words, status=0):
    assert main(list(map(str, words))) == status


def recorded_tasks(url, within, reports):
    """The server records task runs a little later, and a collection's report last."""
    wait_for(lambda: api(url, "/task_runs/count", within | {"task_runs": {"name": {"any_": ["report"]}}}) >= reports)
    return api(url, "/task_runs/filter", within)


def scans_asked_for(library):
    return sorted(path.rpartition("/")[2] for path in library.paths() if path.endswith(".png"))


def version_2(library, names):
    def canvas(name, label):
        image = {
            "@id": f"{library.url}/none.png",
            "format": "image/png",
            "service": {"@id": f"{library.url}/v2/{name}"},
        }
        own = {"@id": f"{library.url}/canvas/{name}", "@type": "sc:Canvas", "label": label, "width": 300, "height": 400}
        return own | {"images": [{"motivation": "sc:painting", "resource": image, "on": own["@id"]}]}

    head = {"@id": f"{library.url}/old/manifest.json", "@type": "sc:Manifest", "label": "Old", "attribution": "Ours"}
    return library.put("old/manifest.json", head | {"sequences": [{"canvases": list(map(canvas, names, LABELS))}]})


@pytest.fixture(scope="module")
def swept(env, s3, tmp_path_factory):
    """An archive of the same two pages in every kind of source, with text on their lines."""
    folder = tmp_path_factory.mktemp("kinds")
    with serving(folder / "local") as library:
        for n in (1, 2):
            write_scan(library.folder / "images" / f"p{n}.png", 15 * n, seed=n)
        scans = {path.name: path.read_bytes() for path in (library.folder / "images").iterdir()}
        keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy", "region_name": "us-east-1"}
        store = boto3.client("s3", endpoint_url=s3["AWS_ENDPOINT_URL"], **keys)
        store.create_bucket(Bucket="masters")
        with zipfile.ZipFile(folder / "box.zip", "w") as archive:
            for name, data in scans.items():
                archive.writestr(name, data)
                store.put_object(Bucket="masters", Key=f"bucket/{name}", Body=data)
        line = '<TextLine ID="given" BASELINE="20 30 180 30"><String CONTENT="theirs"/></TextLine>'
        library.put("FULLTEXT/p1.xml", ALTO.format(version=4, image="p1.png", lines=line))
        groups = {"MAX": ["images/p2.png", "images/p1.png"], "FULLTEXT": [None, "FULLTEXT/p1.xml"]}
        library.put("mets.xml", mets(groups, LABELS[::-1], [2, 1]))
        sources = {
            "images": "local/images",
            "new": library.manifest("new/manifest.json", [library.image("p1"), library.image("p2")], LABELS),
            "old": version_2(library, ["p1", "p2"]),
            "local": "local/mets.xml",
            "web": library.put("web/mets.xml", mets({"MAX": ["../images/p1.png", "../images/p2.png"]}, LABELS)),
            "bucket": "s3://masters/bucket",
            "box": "box.zip",
            "gone": f"{library.url}/gone/manifest.json",
        }
        (folder / "sources.txt").write_text("\n".join(sources.values()))

        def rule(request):
            if request.headers.get("Authorization") != f"Bearer {TOKEN}":
                return "", 401
            is_tiled = request.path.startswith("/v2") and request.path.endswith("info.json")
            return library.unruled(request.path).json | {"maxWidth": 512} if is_tiled else None

        library.rule, before = rule, written(library.folder)
        own = (
            {name: value for name, value in env.items() if not name.startswith("AWS_")} | s3 | {"DESLANT_TOKEN": TOKEN}
        )
        printed = deslant("archive", folder / "sources.txt", "--out", folder / "out", env=own, status=3)
        outs = {name: next((folder / "out").glob(f"{name}-*"), None) for name in sources}
        for name in ("new", "old", "local"):
            (texts := folder / f"texts-{name}").mkdir()
            for n, line in enumerate(rows(outs[name], "lines")[1:]):
                (texts / f"{line['line_id']}.pred.txt").write_text(f"<b>Zoë</b> & {n}", encoding="utf-8")
            command("text", outs[name], "--from", texts)
        yield SimpleNamespace(folder=folder, library=library, printed=printed, env=own, before=before, **outs)


@pytest.mark.parametrize("kind", ["new", "old", "local", "web", "bucket", "box"])
def test_each_kind_of_source_gives_the_lines_that_the_disk_gives(swept, kind):
    def lines(out):
        return [(n["baseline"], n["polygon"], (out / n["image"]).read_bytes()) for n in rows(out, "lines")]

    out = getattr(swept, kind)
    assert lines(out) == lines(swept.images) and len(lines(out)) == 8
    if kind in ("bucket", "box"):
        assert [page["page_id"] for page in rows(out)] == [page["page_id"] for page in rows(swept.images)]
    else:
        assert [page["label"] for page in rows(out)] == LABELS
    assert all("p1" in rows(out)[0][column] for column in ("source", "url"))


def test_a_source_that_is_gone_fails_alone_and_the_users_files_are_neither_copied_nor_changed(swept):
    assert f"not run: {swept.library.url}/gone/manifest.json: the server answers 404" in swept.printed
    assert [path.is_symlink() for path in swept.local.glob("fetched/scans/images/*")] == [True, True]
    assert written(swept.library.folder) == swept.before


def test_the_token_reaches_no_log_table_or_parameter(swept):
    url = swept.env["PREFECT_API_URL"]
    runs = api(url, "/flow_runs/filter", {"flow_runs": {"name": {"any_": ["sources.txt", "new", "old", "gone"]}}})
    within = {"flow_runs": {"id": {"any_": [run["id"] for run in runs]}}}
    logs = api(url, "/logs/filter", {"logs": {"flow_run_id": within["flow_runs"]["id"]}})
    tasks, artifacts = recorded_tasks(url, within, 2), api(url, "/artifacts/filter", within)
    assert len(runs) == 4 and logs and "fetch: Letters" in [task["name"] for task in tasks]
    assert "2 of 2 scans fetched or checked" in [artifact["description"] for artifact in artifacts]
    assert TOKEN not in json.dumps([runs, logs, tasks, artifacts, swept.printed, rows(swept.new)])
    assert not any(TOKEN.encode() in path.read_bytes() for path in swept.folder.glob("out/**/*") if path.is_file())


def test_labels_show_as_text_in_the_report(swept, browser):
    browser.goto((swept.new / "report" / "index.html").as_uri())
    assert LABELS[0] in browser.inner_text("#pages") and browser.inner_text("h1") == "Letters"
    browser.goto((swept.new / "report" / "pages" / f"{rows(swept.new)[0]['page_id']}.html").as_uri())
    assert browser.inner_text("h1").startswith(LABELS[0])
    assert ",'=1+1," in (swept.new / "report" / "pages.csv").read_text()


def test_the_iiif_export_has_each_line_in_canvas_coordinates(swept, tmp_path):
    for _ in range(2):
        command("export", swept.new, "--format", "iiif", "--to", tmp_path, "--base-url", "https://example.org/t/")
    copy, given = (json.loads((own / "manifest.json").read_text()) for own in (tmp_path, swept.library.folder / "new"))
    annotations = []
    for canvas, page in zip(copy["items"], rows(swept.new), strict=True):
        (link,), (alto,), (same,) = map(canvas.pop, ("annotations", "rendering", "seeAlso"))
        assert alto["id"] == same["id"] and (tmp_path / alto["id"].removeprefix("https://example.org/t/")).is_file()
        own = json.loads((tmp_path / link["id"].removeprefix("https://example.org/t/")).read_text())
        lines = [line for line in rows(swept.new, "lines") if line["page_id"] == page["page_id"]]
        for annotation, line in zip(own["items"], lines, strict=True):
            target, box = annotation["target"].split("#xywh=")
            outline = np.array(line["polygon"]) * (2000 / page["width"], 1000 / page["height"])
            assert target == canvas["id"] and own["id"] == link["id"]
            assert json.loads(f"[{box}]") == pytest.approx([*outline.min(axis=0), *np.ptp(outline, axis=0)], abs=6)
        annotations += own["items"]
    assert [own.get("body", {}).get("value") for own in annotations] == [None, *(f"<b>Zoë</b> & {n}" for n in range(7))]
    assert copy == given | {"id": "https://example.org/t/manifest.json"}


def test_a_manifest_of_version_2_is_also_given_back_in_its_own(swept, tmp_path):
    command("export", swept.old, "--format", "iiif", "--to", tmp_path)
    copy = json.loads((tmp_path / "manifest-v2.json").read_text())
    links = [canvas.pop("otherContent")[0]["@id"] for canvas in copy["sequences"][0]["canvases"]]
    assert all(canvas.pop("seeAlso")[0]["@id"].endswith(".xml") for canvas in copy["sequences"][0]["canvases"])
    assert copy == json.loads((swept.library.folder / "old/manifest.json").read_text())
    last = json.loads((tmp_path / links[1].removeprefix(f"{swept.library.url}/old/")).read_text())["resources"][-1]
    assert last["resource"]["chars"] == "<b>Zoë</b> & 6" and last["on"].startswith(
        f"{swept.library.url}/canvas/p2#xywh="
    )


@needs_prezi
@pytest.mark.parametrize("kind", ["new", "old"])
def test_the_iiif_export_loads_in_iiif_prezi3(swept, tmp_path, kind):
    from iiif_prezi3 import AnnotationPage, Manifest

    command("export", getattr(swept, kind), "--format", "iiif", "--to", tmp_path)
    loaded = Manifest(**json.loads((tmp_path / "manifest.json").read_text()))
    pages = [AnnotationPage(**json.loads(path.read_text())) for path in sorted(tmp_path.glob("annotations/*"))]
    assert [len(canvas.annotations) for canvas in loaded.items] == [1, 1]
    assert [len(page.items) for page in pages] == [4, 4]


@needs_prezi
@needs_shared
def test_real_manifests_of_version_2_are_upgraded_with_the_same_pages():
    from iiif_prezi3 import Manifest

    paths = [path for path in (SHARED / "manifests/iiif").glob("v2-*") if "collection" not in path.name]
    assert len(paths) == 8
    for path in paths:
        old = iiif.parse(path.read_bytes())
        new = iiif.upgraded(old, "https://example.org")
        before, after = (
            [(c.key, c.label, c.width, c.painting) for c in iiif.read_manifest(own).canvases] for own in (old, new)
        )
        assert before == after and len(Manifest(**new).items) == len(before), path.name


def test_the_mets_export_adds_a_group_and_keeps_all_else(swept, tmp_path, capsys):
    given = swept.library.folder / "mets.xml"
    for _ in range(2):
        command("export", swept.local, "--format", "mets", "--to", tmp_path)
    assert "kept as FULLTEXT-EARLIER" in capsys.readouterr().out
    copy = etree.parse(tmp_path / "mets.xml", etree.XMLParser(remove_blank_text=True))
    assert all((tmp_path / own.get(HREF)).is_file() for own in copy.iter(f"{M}FLocat"))
    assert (tmp_path / "FULLTEXT/p1.xml").read_bytes() == (given.parent / "FULLTEXT/p1.xml").read_bytes()
    (group,) = copy.findall(f".//{M}fileGrp[@USE='FULLTEXT']")
    for file, page, div in zip(group, rows(swept.local), ["PHYS_1", "PHYS_0"], strict=True):
        (pointer,) = copy.findall(f".//{M}fptr[@FILEID='{file.get('ID')}']")
        alto = etree.parse(tmp_path / file[0].get(HREF))
        assert pointer.getparent().get("ID") == div and alto.find(".//{*}Page").get("WIDTH") == str(page["width"])
        assert alto.find(".//{*}String").get("CONTENT") == "<b>Zoë</b>"
        pointer.getparent().remove(pointer)
    group.getparent().remove(group)
    copy.find(f".//{M}fileGrp[@USE='FULLTEXT-EARLIER']").set("USE", "FULLTEXT")
    original = etree.parse(given, etree.XMLParser(remove_blank_text=True))
    assert etree.tostring(copy, method="c14n") == etree.tostring(original, method="c14n")


def test_exports_spare_the_users_files_and_name_what_they_lack(swept, tmp_path, capsys):
    workspace = shutil.copytree(swept.library.folder, tmp_path / "workspace")
    command("export", swept.local, "--format", "mets", "--to", workspace, status=2)
    command("export", swept.new, "--format", "iiif", "--to", workspace / "new", status=2)
    command("export", swept.box, "--format", "mets", status=1)
    command("export", swept.local, "--format", "iiif", status=1)
    errors = capsys.readouterr().err
    assert (
        errors.count("would write over") == 2 and "not made from a METS" in errors and "not made from a IIIF" in errors
    )
    assert written(workspace) == swept.before


def test_linked_layouts_are_given_and_the_mets_comes_back_beside_the_users_own(swept, tmp_path, capsys):
    given, out = shutil.copytree(swept.library.folder, tmp_path / "workspace") / "mets.xml", tmp_path / "out"
    deslant("run", given, "--out", out, "--mets-layout", "FULLTEXT", "--workers", 1, env=swept.env)
    assert [(line["xml_id"], line["text"]) for line in rows(out, "lines")[:2]] == [("given", "theirs"), ("l001", None)]
    command("export", out, "--format", "mets", "--to", given.parent)
    assert written(given.parent).items() > swept.before.items() and (given.parent / "mets-fulltext.xml").exists()
    given.write_text(given.read_text().replace("Briefe", "Edited"))
    command("export", out, "--format", "mets", status=1)
    assert "has changed since the run" in capsys.readouterr().err


def test_a_year_of_a_manifest(env, library, tmp_path):
    """One story, since each run takes seconds."""
    out, tries = tmp_path / "out", count()
    urls = {name: f"{library.url}/{name}.png" for name in ("a", "b", "late", "new")}
    for seed, name in enumerate(("a", "b", "new")):
        write_scan(library.folder / f"{name}.png", seed=seed)

    def sweep(names, *flags, status=0):
        url = library.manifest(
            "year.json", [urls.get(n.lower()) for n in names], names, viewingDirection="right-to-left"
        )
        printed = deslant("run", url, "--out", out, "--workers", 1, *flags, env=env, status=status)
        return printed, {page["label"]: page for page in rows(out)}

    # A passing fault is retried by Prefect. A missing page fails alone, and one without an image is skipped.
    library.rule = lambda request: ("", 500) if request.path == "/b.png" and not next(tries) else None
    printed, first = sweep(["a", "b", "lost", "late"], status=3)
    assert [page["status"] for page in first.values()] == ["ok", "ok", "skipped", "failed"]
    assert f"{urls['late']}: the server answers 404" in first["late"]["error"] and first["a"]["direction"] == "rtl"
    assert scans_asked_for(library) == ["a.png", "b.png", "b.png", "late.png"]
    within = {"flow_runs": {"id": {"any_": [last_run(env["PREFECT_API_URL"], "year")["id"]]}}}
    tasks = recorded_tasks(env["PREFECT_API_URL"], within, 1)
    assert [task["run_count"] for task in tasks if task["name"].startswith("fetch")] == [2]

    # Pages are added, moved and labelled anew, and the pruned ones are not needed.
    shutil.copy(library.folder / "a.png", library.folder / "late.png")
    command("cache", "prune", out, "--fetched")
    assert not list(out.glob("fetched/scans/*"))
    printed, second = sweep(names := ["new", "late", "B", "a"])
    assert list(second) == names and "2 pages needed work; 2 fetched" in printed
    assert [second[name]["page_id"] for name in ("a", "B", "late")] == [first[n]["page_id"] for n in ("a", "b", "late")]
    assert scans_asked_for(library) == ["late.png", "new.png"]

    # They come back for an export.
    command("export", out, "--format", "alto", "--image", "original", "--to", tmp_path / "alto")
    assert (tmp_path / "alto" / f"{second['a']['page_id']}.png").read_bytes() == (library.folder / "a.png").read_bytes()
    assert scans_asked_for(library) == ["a.png", "b.png"]

    # A scan is replaced under its old address.
    write_scan(library.folder / "a.png", -20, seed=7)
    printed, third = sweep(names, "--recheck-days", 0)
    assert "1 page needed work; 1 fetched" in printed and third["a"]["slant_deg"] < -15 < second["a"]["slant_deg"]

    # The user's word wins over the manifest's. A pruned scan comes back for that, or else keeps its results.
    command("cache", "prune", out, "--fetched")
    (library.folder / "b.png").unlink()
    printed, fourth = sweep(names, "--direction", "ltr", status=3)
    assert [page["direction"] for page in fourth.values()] == ["ltr", "ltr", "rtl", "ltr"] and fourth["B"] == third["B"]
    assert f"earlier result kept: {third['B']['source']}: cannot be fetched: {urls['b']}" in printed

    # A source that is down changes nothing.
    library.rule, before = lambda request: ("", 500), written(out)
    assert f"{library.url}/year.json: the server answers 500" in sweep(names, status=1)[0] and written(out) == before


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT], ids=["killed", "interrupted"])
def test_pages_are_worked_on_while_others_are_fetched_and_a_stopped_fetch_resumes(env, library, tmp_path, how):
    out, go_on = tmp_path / "out", threading.Event()
    write_scan(library.folder / "page.png", lines=2)
    data = (library.folder / "page.png").read_bytes()
    url = library.manifest("slow.json", [library.put(f"{n}.png", data) for n in range(9)])

    def stalling():
        yield data[: len(data) // 2]
        go_on.wait(200)

    library.rule = lambda request: flask.Response(stalling()) if request.path == "/8.png" else None
    process = start("run", url, "--out", out, "--workers", 1, "--fetch-timeout-s", 200, env=env)
    wait_for(lambda: len(list(out.glob("cache/write/*"))) == 8 or process.poll() is not None)
    members = family(process)
    process.send_signal(how)
    finish(process, -how if how == signal.SIGKILL else 1)
    assert all_gone(members) and [path.read_bytes() for path in out.glob("fetched/scans/*/*")] == [data] * 8
    go_on.set()
    if how == signal.SIGKILL:
        library.rule, library.asked = None, []
        assert "1 page needed work; 1 fetched" in deslant("run", url, "--out", out, "--workers", 1, env=env)
        assert scans_asked_for(library) == ["8.png"] and not list(out.glob("**/*.unfinished"))


def test_serve_sweeps_each_manifest_of_a_collection_which_leads_no_further(env, library, tmp_path):
    write_scan(library.folder / "a.png", lines=2)
    write_scan(tmp_path / "private" / "a.png", lines=2)
    one = library.put("one/manifest.json", manifest("x", ["../a.png"], viewingDirection="right-to-left"))
    members = [library.collection("inner-collection.json", [one]), (tmp_path / "private").as_uri()]
    url, out, server = library.collection("served.json", members), tmp_path / "out", env["PREFECT_API_URL"]
    flags = ("--out", out, "--cron", "0 0 29 2 *", "--workers", 1)
    with running("serve", url, *flags, env=env | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}):
        (own,) = wait_for(
            lambda: [d for d in api(server, "/deployments/filter", {}) if d["parameters"].get("root") == url]
        )
        try:
            api(server, f"/deployments/{own['id']}/create_flow_run", {})
            wait_for((out / "index.html").exists)
        finally:
            httpx.delete(f"{server}/deployments/{own['id']}", trust_env=False)  # other tests share the server
    (folder,) = out.glob("one-*")
    assert [page["direction"] for page in rows(folder)] == ["rtl"]
    assert "may not name a local file" in (out / "index.html").read_text()

    # While a part cannot be listed, its collections stay in the archive.
    (library.folder / "inner-collection.json").unlink()
    assert "inner-collection.json: the server answers 404" in deslant("archive", url, "--out", out, env=env, status=1)
    listed = json.loads((out / "summary.json").read_text())["collections"]
    assert [own["totals"]["pages"] for own in listed if own["title"] == "Letters"] == [1]

    # A recogniser that reads from the scans has them brought back.
    command("cache", "prune", out, "--fetched")
    library.paths()
    deslant("text", folder, "--recogniser", "ppocr", "--workers", 1, env=env)
    assert (
        scans_asked_for(library) == ["a.png"] and not json.loads((folder / "run.json").read_text())["read_without_scan"]
    )


def test_our_alto_is_linked_to_its_canvas_and_such_a_link_is_a_given_layout(swept, tmp_path):
    command("export", swept.new, "--format", "iiif", "--to", tmp_path, "--base-url", "http://x")
    with serving(tmp_path) as library:
        copy = json.loads((tmp_path / "manifest.json").read_text().replace("http://x", library.url))
        for canvas in copy["items"]:
            canvas["items"][0]["items"][0]["body"] = {"id": library.put("a.png", encoded(picture())), "type": "Image"}
        url = library.put("again.json", copy | {"items": copy["items"][:1]})
        fetch(url, tmp_path / "plain")
        fetch(url, tmp_path / "out", mets_layout="ALTO")
    (given,) = (tmp_path / "out").glob("fetched/**/*.xml")
    assert given.read_bytes() in [own.read_bytes() for own in tmp_path.glob("alto/*")]
    assert not list((tmp_path / "plain").glob("fetched/**/*.xml"))


def test_a_pdf_has_the_labels_and_sections_of_its_mets(swept, tmp_path):
    out = shutil.copytree(swept.web, tmp_path / "out")
    logical = (
        '<m:structMap TYPE="LOGICAL"><m:div ID="all" TYPE="file"><m:div ID="two" LABEL="Reply"/></m:div></m:structMap>'
        '<m:structLink><m:smLink xlink:from="two" xlink:to="PHYS_1"/></m:structLink></m:mets>'
    )
    (copy := out / "fetched" / "mets.xml").write_text(copy.read_text().replace("</m:mets>", logical))
    command("export", out, "--format", "pdf")
    document = pdfium.PdfDocument(next(out.glob("export/Briefe*.pdf")))
    assert [document.get_page_label(at) for at in range(2)] == [row["label"] for row in rows(out)]
    assert [(own.get_title(), own.get_dest().get_index()) for own in document.get_toc()] == [("file", 1), ("Reply", 1)]
