"""What each kind of source lists. Nothing that a real file names is requested."""

import csv
import json
import zipfile

import pytest
from fetching import contents, encoded, fetch, members, picture
from library import manifest, mets
from support import SHARED, needs_shared

from deslant.tasks import ScanFile
from deslant.tasks.inputs import list_scans
from deslant.tasks.sources import open_source
from deslant_core import Settings
from deslant_core.errors import SettingsError, SourceError
from deslant_core.formats import iiif

REAL = SHARED / "manifests"
PNG = encoded(picture(60, 40))
URL = "http://127.0.0.1:9/m.json"


def real_files():
    path = REAL / "SOURCES.tsv"
    rows = csv.DictReader(path.read_text().splitlines(), delimiter="\t") if path.exists() else ()
    return [(row["file"], int(row["pages"])) for row in rows]


def first(name, **settings):
    return contents(REAL / name, **settings).items[0]


def service(name):
    return iiif.read_service(iiif.parse((REAL / "iiif" / name).read_bytes()))


def written(tmp_path, content, name="source"):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(json.dumps(content) if isinstance(content, dict) else content, encoding="utf-8")
    return tmp_path / name


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


@needs_shared
@pytest.mark.parametrize(("name", "pages"), real_files())
def test_every_real_file_lists_its_pages_or_says_why_not(name, pages):
    if not pages:
        with pytest.raises(SourceError, match="is an anchor file" if "mets/" in name else "is a IIIF collection"):
            contents(REAL / name)
        return
    items = contents(REAL / name).items
    assert len({ScanFile(item.name.encode(), ()).id for item in items}) == len(items) == pages
    assert sum(item.link is None for item in items) == ("missing-image" in name)


@needs_shared
def test_the_traps_of_real_manifests():
    assert first("iiif/v2-loc-pct25.json").link.address.endswith(":cs000006")
    assert first("iiif/v2-choice-xolotl.json").link.address.endswith("_VIS")
    assert first("iiif/v3-cookbook-choice.json").link.address.endswith("-natural")
    assert "_MS0005_" in first("iiif/v2-biblissima-two-images.json").link.address
    assert first("iiif/v3-wellcome-small-body.json").painting.service.endswith("_0001.JP2")
    assert first("iiif/v3-cookbook-region.json").painting.region.on(3536, 4999) == (1768, 2423, 1768, 2080)
    assert first("iiif/v3-riksarkivet.json").label == "Image 1"
    manifests = [name for name, pages in real_files() if pages and name.startswith("iiif/v")]
    assert all(contents(REAL / name).right_to_left == ("rtl" in name) for name in manifests)


@needs_shared
def test_real_collections_and_services():
    assert len(members(REAL / "iiif/v2-collection-nls.json").members) == 20
    with pytest.raises(SourceError, match="3,074,231 manifests, which is over the limit"):
        members(REAL / "iiif/v2-collection-paged-bsb.json")
    paged = iiif.read_collection(iiif.parse((REAL / "iiif/v3-collection-northwestern.json").read_bytes()))
    assert len(paged.entries) == 10 and paged.more.endswith("page=2")  # its eleventh member is its next page
    assert (service("info1-gallica.json").version, service("info1-gallica.json").qualities[0]) == (1, "native")
    assert service("info2-maxarea.json").largest_square(2048) == 512
    assert not service("info2-maxwidth-sbb.json").allows(11458, 17014)
    assert service("info2-level0-tiles.json").tile == (512, 512) and not service("info2-level0-tiles.json").any_region
    assert service("info2-level0-sizes.json").sizes[0] == (6976, 5074)
    assert (service("info3-level0.json").version, service("info3-level0.json").scale) == (3, 1)


@needs_shared
@pytest.mark.parametrize(
    ("name", "address", "label"),
    [
        ("slub-dfg-five-groups", "00000001.tif.original.jpg", "-"),
        ("sbb-presentation-file-urls", "00000001/full/max/0/default.jpg", "-"),
        ("goobi-internal-meta", "882674978_preview/00000001.tif", "uncounted"),
        ("kitodo3-relative", "mets/00000001.tif", "[Seite 1]"),
        ("kitodo3-internal-meta", "images/max/00000001.tif", "[Seite 1]"),
        ("vls-oai-wrapped", "webcache/0/1019932", "[Seite 3]"),
        ("ulb-partial-fulltext", "54358081a6d1/00000001.jpg", "[Seite 1]"),
        ("ocrd-many-groups", "MAX/IMG_MAX_737434.jpg", "[Seite 2]"),
        ("ocrd-kant-no-order", "OCR-D-IMG/INPUT_0017.tif", None),
    ],
)
def test_the_best_group_of_real_mets_files(name, address, label):
    item = first(f"mets/{name}.xml")
    assert item.link.address.endswith(address) and item.label == label


@needs_shared
def test_groups_can_be_named():
    assert first("mets/slub-dfg-five-groups.xml", mets_images="default").link.address.endswith(".medium.jpg")
    assert (
        sum(bool(own.layout) for own in contents(REAL / "mets/ulb-partial-fulltext.xml", mets_layout="FULLTEXT").items)
        == 5
    )
    with pytest.raises(SettingsError, match=r"no group 'GT' of ALTO or PAGE .* OCR-D-GT-PAGE, OCR-D-GT-ALTO"):
        contents(REAL / "mets/ocrd-kant-no-order.xml", mets_layout="GT")


def test_names_stay_when_pages_are_added_or_moved_or_the_server_moves_or_signs_its_links(tmp_path):
    def names(*urls):
        return [item.name for item in contents(written(tmp_path, manifest(URL, urls))).items]

    a, b, c, d = (f"http://127.0.0.1:9/{end}" for end in ("x/1.jpg", "y/1.jpg", "get?id=1", "get?id=2"))
    before = names(a, b, c, d)
    assert len(set(before)) == 4
    assert names(d, "http://127.0.0.1:9/0.jpg", c, b, a)[::2] == [before[3], before[2], before[0]]
    assert names("https://localhost/x/1.jpg?X-Amz-Signature=5&Expires=9") == before[:1]
    assert len(set(names(a, a, a.replace("1.jpg", "1.JPG"), a))) == 4


def test_labels_stay_text_and_no_name_leaves_its_folder(tmp_path):
    urls = ["http://127.0.0.1:9/a/..%2F..%2Fx%00", "http://127.0.0.1:9/" + "手" * 400, "http://127.0.0.1:9/.hidden/.."]
    labels = ["../../f. 1r", "<b>=1+1</b>\x1b[2J\ud800", "x" * 9000]
    items = contents(written(tmp_path, manifest(URL, urls, labels))).items
    assert [item.label for item in items] == ["../../f. 1r", "<b>=1+1</b> [2J", "x" * 299 + "…"]
    for item in items:
        folder, name = item.name.split("/")
        assert folder.isalnum() and name[0] != "." and name.isprintable() and len(name.encode()) < 200


def test_any_value_of_a_manifest_may_have_the_wrong_type(tmp_path, random):
    image = {"@id": "http://127.0.0.1:9/a.jpg", "service": {"@id": "http://127.0.0.1:9/a", "profile": "level1"}}
    choice = {
        "@type": "oa:Choice",
        "default": {"@type": "oa:SpecificResource", "full": image, "selector": {"region": ""}},
    }
    canvas = {
        "@id": "c",
        "label": [{"@value": "1"}],
        "width": 9,
        "images": [{"resource": choice, "on": "c#xywh=1,1,2,2"}],
    }
    old = {
        "@type": "sc:Manifest",
        "sequences": [{"canvases": [canvas]}],
        "structures": [{"@id": "r:1", "ranges": ["r:1"]}],
    }
    odd = [None, 5, -1, 1e999, True, "", "[", "//[", [], [[]], {}, [None, "x"], {"id": 3}, {"@value": []}]

    def spoiled(value):
        if random.random() < 0.06:
            return odd[random.integers(len(odd))]
        if isinstance(value, dict):
            return {key: spoiled(inner) for key, inner in value.items()}
        return list(map(spoiled, value)) if isinstance(value, list) else value

    listed = 0
    for root in [old, manifest(URL, [image, None], ["1", "2"])] * 25:
        root = {key: spoiled(value) for key, value in root.items()}
        try:
            listed += bool(contents(path := written(tmp_path, root)).items)
        except SourceError as error:
            assert str(tmp_path) in str(error)
        else:
            if iiif.read_manifest(root).version == 2:
                assert len(iiif.upgraded(iiif.parse(path.read_bytes()), URL)["items"]) == len(contents(path).items)
    assert 5 < listed < 50


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"type": "Manifest", "items": [', "not valid JSON"),
        ('{"name": "package"}', "no IIIF manifest"),
        ('{"type": "Manifest", "items": []}', "without images"),
        ('{"a":' * 200 + "1" + "}" * 200, "nested over 100"),
        ("[" * 100_000, "nested over 100"),
        ("<!doctype html><html><p>Viewer", "is a web page"),
        ("<alto/>", "no METS"),
        ('<m:mets xmlns:m="http://www.loc.gov/METS/">', "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><a>&e;</a>', "declares entities"),
        ('<OAI-PMH><error code="idDoesNotExist">No such</error></OAI-PMH>', "says idDoesNotExist No such"),
        ("a.zip\nb.zip\n", "use `deslant archive`"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_document_is_named_with_its_cause(tmp_path, text, cause):
    with pytest.raises(SourceError, match=cause) as raised:
        contents(written(tmp_path, text))
    assert str(tmp_path / "source") in str(raised.value)


@pytest.mark.parametrize(
    ("name", "cause"), [("a.json", "not valid JSON"), ("a.XML", "not well-formed"), ("a.txt", "no sources")]
)
def test_an_empty_document_is_known_by_its_name(tmp_path, name, cause):
    with pytest.raises(SourceError, match=cause):
        members(written(tmp_path, "", name))


def test_too_many_pages_are_refused(tmp_path):
    with pytest.raises(SourceError, match="100,001 pages, which is over the limit"):
        contents(written(tmp_path, {"type": "Manifest", "items": [{}] * 100_001}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_documents_as_windows_saves_them(tmp_path, file, encoding):
    text = mets({"MAX": ["ü.png"]}, ["Blätt"]).replace("UTF-8", encoding.removesuffix("-sig")).replace("\n", "\r\n")
    for own in (text, json.dumps(manifest(URL, ["ü.png"], ["Blätt"]), ensure_ascii=False)):
        assert [(item.name, item.label) for item in contents(file(own, encoding)).items] == [("ü.png", "Blätt")]
    listed = members(file('# sources\r\n\r\n "bücher/a.zip" \r\nhttp://127.0.0.1:9/a/manifest.json\r\n' * 2, encoding))
    assert [own.link.address for own in listed.members] == [
        f"{tmp_path}/bücher/a.zip",
        "http://127.0.0.1:9/a/manifest.json",
    ]
    assert len({own.name for own in listed.members}) == 2


def test_mets_order_and_references(tmp_path):
    for name in ("img/a b.png", "img/b.png", "img/c%20.png", "images/d.png", "img/e.png", "other/f.png"):
        written(tmp_path, "x", name)
    masters = ["img/a%20b.png", "img\\b.png", "img/c%20.png", "file:/opt/goobi/7/images/d.png", "file://img/e.png"]
    groups = {"THUMBS": ["img/b.png"] * 7, "MAX": [*masters, None, None], "DEFAULT": [None] * 5 + ["other/f.png", None]}
    found = contents(written(tmp_path, mets(groups, list("abcdefg"), [2, 10, 1, 11, 12, 13, 14]), "mets.xml"))
    assert [item.label for item in found.items] == list("cabdefg")
    assert [item.link.path.is_file() for item in found.items[:6]] == [True] * 6 and found.items[6].link is None
    assert found.notes == ["Pages that the group MAX lacks were read from another: f"]
    assert [item.label for item in contents(written(tmp_path, mets(groups, list("abcdefg")))).items] == list("abcdefg")


def test_an_anchor_file_is_an_archive_of_its_volumes(tmp_path):
    pointers = "".join(f'<div><mptr x:href="{n}/mets.xml"/></div>' for n in ("one", "two"))
    head = '<mets xmlns="http://www.loc.gov/METS/" xmlns:x="http://www.w3.org/1999/xlink">'
    listed = members(written(tmp_path, f"{head}<structMap><div>{pointers}</div></structMap></mets>")).members
    assert [own.link.path for own in listed] == [tmp_path / "one/mets.xml", tmp_path / "two/mets.xml"]


def test_collections_may_be_paged_nested_and_circular(library):
    a, b, c, d = (f"{library.url}/{name}/manifest.json" for name in "abcd")
    inner = library.collection(
        "inner-collection.json", [c, a, f"{library.url}/collection.json", "gone-collection.json"]
    )
    library.put("2.json", {"@type": "sc:Collection", "manifests": [{"@id": d}], "next": "1.json"})
    library.put(
        "1.json", {"@type": "sc:Collection", "members": [a, b], "collections": [inner], "next": {"@id": "2.json"}}
    )
    listed = members(library.put("collection.json", {"@type": "sc:Collection", "first": "1.json", "total": 4})).members
    assert [own.link.address for own in listed if not own.fault] == [a, b, c, d]
    assert [own.fault for own in listed if own.fault] == [
        f"{library.url}/gone-collection.json: the server answers 404 Not Found"
    ]
    for n in range(12):
        chain = library.collection(f"collection-{n}.json", [f"{n}.json", *[f"collection-{n - 1}.json"] * (n > 0)])
    assert len(members(chain).members) == 12
    library.rule = lambda request: {"type": "Collection", "items": [{"id": f"{request.path}x", "type": "Collection"}]}
    with pytest.raises(SourceError, match="over 8 levels"):
        members(f"{library.url}/endless")


def test_a_zip_and_a_bucket_list_what_their_folder_does(tmp_path, bucket):
    files = dict.fromkeys(["p10.png", "p2.PNG", "b ü/1.png", "notes.txt", ".DS_Store", "__MACOSX/p2.png"], PNG)
    files |= {"notes.txt": b"text", "old/.deslant.lock": b"", "old/pages/p.png": PNG}
    for name, data in files.items():
        (tmp_path / "scans" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "scans" / name).write_bytes(data)
        root = bucket(f"box/{name}", data)
    bucket("box2/other.png", PNG), bucket("box/empty/", b""), bucket("loose.txt", b"")
    folder = list_scans(tmp_path / "scans", tmp_path / "out", None)
    for source in (zipped(tmp_path / "a.zip", files), f"{root}/box", f"{root}/box/"):
        found = contents(source)
        assert [item.name for item in found.items] == [file.source for file in folder.files]
        assert found.ignored == folder.ignored == ["notes.txt"]
    assert [item.name for item in contents(f"{root}/box/p10.png").items] == ["p10.png"]
    assert ([own.name for own in members(root).members], members(root).ignored) == (["box", "box2"], ["loose.txt"])
    for address, cause in {f"{root}/none": "no scans in", "s3://no-such-place/x": "no such bucket"}.items():
        with pytest.raises(SourceError, match=cause):
            contents(address)


def test_a_mets_file_in_a_bucket_leads_only_to_that_bucket(tmp_path, bucket):
    bucket("book/img/1.png", PNG)
    root = bucket("book/mets.xml", mets({"MAX": ["img/1.png", "s3://other/1.png", "../../other/1.png"]}).encode())
    own, *others = fetch(f"{root}/book/mets.xml", tmp_path / "out")
    assert own.path.read_bytes() == PNG
    assert all("may not name another bucket" in page.error for page in others)


def test_a_zips_names_stay_inside_and_apart(tmp_path):
    names = ["../up.png", "/root.png", "a\\b.png", "x.png", "X.png", "x.png/y.png", "n" * 300 + ".png", "bell\a.png"]
    pages = fetch(zipped(tmp_path / "a.zip", {name: PNG + name.encode() for name in names}), tmp_path / "out")
    assert {page.path.read_bytes() for page in pages} == {PNG + name.encode() for name in names}
    assert all(page.path.resolve().is_relative_to(tmp_path / "out/fetched/scans") for page in pages)


def test_a_zips_sizes_and_damage(tmp_path):
    path = zipped(tmp_path / "a.zip", {"1.png": PNG, "2.png": PNG + bytes(30_000), "3.png": PNG + b"marked"}, 0)
    path.write_bytes(path.read_bytes().replace(b"marked", b"spoilt"))
    whole, large, damaged = fetch(path, tmp_path / "out", max_file_gb=2e-5)
    assert whole.error is None and "over the limit" in large.error and "a.zip/3.png: it is damaged" in damaged.error
    assert "unusual method" in fetch(zipped(path, {"4.png": PNG}, zipfile.ZIP_BZIP2), tmp_path / "out")[0].error
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("1.png", PNG)
        archive.infolist()[0].file_size = 2_000_000_000
    with pytest.raises(SourceError, match=r"would unpack to 2\.0 GB"):
        contents(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(SourceError, match=r"a\.zip: the ZIP is damaged"):
        contents(path)


def test_folders_and_scans_are_no_sources(tmp_path):
    (tmp_path / "scan").write_bytes(PNG)
    for path in (
        tmp_path,
        tmp_path / "scan",
        written(tmp_path, "<html>", "broken.jpg"),
        written(tmp_path, "", "empty"),
    ):
        with open_source(path, Settings()) as source:
            assert source is None
