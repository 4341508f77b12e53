"""All that a layout said comes back from the exports, in either format."""

import io
import shutil
import zipfile
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from lxml import etree
from PIL import Image
from support import ROOT, SHARED, needs_shared, run_here, write_scan

from deslant_core.errors import SettingsError
from deslant_core.formats import PageRow
from deslant_core.formats.exports import EXPORTS, Request
from deslant_core.formats.layouts.reading import read_document
from deslant_core.formats.layouts.vocabulary import LANGUAGE_CODES, SCRIPTS
from deslant_core.formats.stores.export_names import scan_names

MARKUP = "readingOrder {index:0;} unclear {offset:2; length:3;} structure {type:Heading;}"
TRANSKRIBUS = """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15" pcGtsId="pc">
<Metadata><Creator>Ada</Creator><Created>2020-01-02T03:04:05Z</Created><LastChange>2020-01-02T03:04:05Z</LastChange>
<Comments>checked</Comments><TranskribusMetadata docId="7" status="GT"/></Metadata>
<Page imageFilename="x.jpg" imageWidth="{width}" imageHeight="{height}" type="content">
<Border><Coords points="20,20 300,20 300,90 20,90"/></Border>
<ReadingOrder><OrderedGroup id="g" caption="ours"><RegionRefIndexed index="0" regionRef="1main"/>
<RegionRefIndexed index="1" regionRef="table"/></OrderedGroup></ReadingOrder>
<Relations><Relation type="link"><RegionRef regionRef="1main"/><RegionRef regionRef="seal"/></Relation>
<Relation type="link"><RegionRef regionRef="a"/><RegionRef regionRef="bad"/></Relation></Relations>
<TableRegion id="table" rows="2"><Coords points="{table}"/>
<TableCell id="c0" row="0" col="0" colSpan="2" leftBorderVisible="true"><Coords points="{box[2]}"/>
<TextLine id="c"><Coords points="{box[2]}"/><Baseline points="{base[2]}"/>
<Word id="w1"><Coords points="{word[0]}"/><TextEquiv><Unicode>in</Unicode></TextEquiv><TextStyle bold="true"/></Word>
<Word id="w2"><Coords points="{word[1]}"/><TextEquiv><Unicode>cell</Unicode></TextEquiv></Word>
<TextEquiv><Unicode>in cell</Unicode></TextEquiv></TextLine><CornerPts>0 1 2 3</CornerPts></TableCell>
<TableCell id="c1" row="1" col="0"><Coords points="{box[3]}"/>
<TextLine id="d"><Coords points="{box[3]}"/><Baseline points="{base[3]}"/></TextLine><CornerPts>0 1 2 3</CornerPts>
</TableCell></TableRegion>
<TextRegion id="1main" type="paragraph" primaryLanguage="French" primaryScript="Latin" orientation="2">
<Coords points="{box[0]}"/>
<TextLine id="a" custom="{markup}"><Coords points="{box[0]}"/><Baseline points="{base[0]}"/>
<Word id="empty"><Coords points="{box[0]}"/></Word><TextEquiv><Unicode>a &lt;b&gt;  é</Unicode></TextEquiv></TextLine>
<TextLine id="bad" custom="readingOrder {{index:1;}}"><Coords points=""/><TextEquiv><Unicode>x</Unicode></TextEquiv>
</TextLine><TextLine id="строка" custom="readingOrder {{index:2;}}"><Baseline points="{base[1]}"/>
<TextEquiv><Unicode>two</Unicode></TextEquiv></TextLine><TextEquiv><Unicode>a &lt;b&gt;  é
x
two</Unicode></TextEquiv></TextRegion>
<GraphicRegion id="seal" type="stamp"><Coords points="5,5 30,5 30,25"/></GraphicRegion></Page></PcGts>"""
PRIMA = """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Metadata><Creator>Ada</Creator><Created>2020-01-02T03:04:05Z</Created><LastChange>2020-01-02T03:04:05Z</LastChange>
<MetadataItem name="shelfmark" value="MS 3"/></Metadata>
<Page imageFilename="x.jpg" imageWidth="{width}" imageHeight="{height}" primaryLanguage="Latin">
<AlternativeImage filename="bin.png"/><ReadingOrder><OrderedGroup id="g" type="div">
<RegionRefIndexed index="0" regionRef="inner"/><RegionRefIndexed index="1" regionRef="cell"/>
<RegionRefIndexed index="2" regionRef="outer"/></OrderedGroup></ReadingOrder>
<TextRegion id="outer" primaryScript="Syrc - Syriac" continuation="true"><Coords points="{box[0]}" conf="0.5"/>
<Labels><Label value="gloss"/></Labels><TextRegion id="inner"><Coords points="{box[1]}"/>
<TextLine id="b" index="0"><Coords points="{box[1]}"/><Baseline points="{base[1]}"/>
<TextEquiv index="2"><Unicode>guess</Unicode></TextEquiv><TextEquiv index="1"><Unicode>best</Unicode></TextEquiv>
</TextLine></TextRegion><TextLine id="a"><Coords points="{box[0]}"/><Baseline points="{base[0]}"/></TextLine>
</TextRegion><TableRegion id="table"><Coords points="{table}"/><TextRegion id="cell"><Coords points="{box[2]}"/>
<Roles><TableCellRole rowIndex="1" columnIndex="2"/></Roles>
<TextLine id="c"><Coords points="{box[2]}"/><Baseline points="{base[2]}"/></TextLine></TextRegion>
<Grid><GridPoints index="0" points="{base[2]}"/><GridPoints index="1" points="{base[3]}"/></Grid></TableRegion>
<MapRegion id="map"><Coords points="5,5 30,5 30,25 5,25"/></MapRegion></Page></PcGts>"""
LIBRARY = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v3#"><Description>
<MeasurementUnit>pixel</MeasurementUnit><sourceImageInformation><fileName>x.tif</fileName>
<fileIdentifier>ark:/1</fileIdentifier></sourceImageInformation></Description>
<Styles><TextStyle ID="s" FONTSIZE="9"/></Styles><Tags><OtherTag ID="t1" LABEL="MainZone:column#1"/>
<OtherTag ID="t2" LABEL="Default;Line"/><NamedEntityTag ID="t3" LABEL="Person"/></Tags>
<Layout><Page ID="p" PHYSICAL_IMG_NR="4" PRINTED_IMG_NR="iv" WIDTH="{width}" HEIGHT="{height}">
<TopMargin><TextBlock ID="head" LANG="fro"><TextLine ID="a" BASELINE="{base[0]}"><String CONTENT="iv"/></TextLine>
</TextBlock></TopMargin><PrintSpace HPOS="0" VPOS="0" WIDTH="{width}" HEIGHT="{height}">
<ComposedBlock ID="group" TYPE="table"><TextBlock ID="main" TAGREFS="t1" LANG="de">
<Shape><Polygon POINTS="{box[1]}"/></Shape><TextLine ID="c" TAGREFS="t2" BASELINE="{base[2]}">
<Shape><Polygon POINTS="{box[2]}"/></Shape>
<String CONTENT="Ada" TAGREFS="t3" STYLEREFS="s" WC="0.5"><Shape><Polygon POINTS="{word[0]}"/></Shape></String><SP/>
<String CONTENT="Love" SUBS_TYPE="HypPart1"><Shape><Polygon POINTS="{word[1]}"/></Shape></String><HYP CONTENT="-"/>
</TextLine></TextBlock></ComposedBlock><Illustration ID="seal"><Shape><Circle HPOS="20" VPOS="20" RADIUS="9"/></Shape>
</Illustration></PrintSpace></Page></Layout></alto>"""
LAYOUTS = {"f 1.jpg": TRANSKRIBUS, "prima.tif": PRIMA, "library.png": LIBRARY}
SCHEMAS = {
    "page": "page-2019-07-15",
    "page2013": "page-2013-07-15",
    "alto": "alto-4-3",
    "escriptorium": "alto-4-3",
    "kraken": "alto-4-3",
}


def points(some):
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in some)


def box(low, high):
    return points([low, (low[0], high[1]), high, (high[0], low[1])])


@pytest.fixture(scope="module", params=["sheared", "layout"])
def run(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("round-trip")
    scans, out = folder / "scans", folder / "out"
    page = write_scan(scans / "without.png", 30, skew_deg=1)
    spans = [(line.min(axis=0) - (10, 30), line.max(axis=0) + (24, 12)) for line in page.baselines]
    (left, top), (_, bottom) = spans[2]
    shapes = {
        "base": [points(line) for line in page.baselines],
        "box": [box(*span) for span in spans],
        "word": [box((left + x, top), (left + x + 80, bottom)) for x in (0, 90)],
        "table": box(spans[2][0], spans[3][1]),
    }
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        for name, text in LAYOUTS.items():
            write_scan(scans / name, 30, skew_deg=1)
            size = dict(zip(("height", "width"), page.image.shape, strict=True))
            archive.writestr(f"7/Title/page/{name[:-4]}.xml", text.format(markup=MARKUP, **shapes, **size))
    pages = run_here(scans, out, folder / "export.zip", page_image=request.param, orient=False)
    (folder / "export.zip").unlink()  # an export needs the run's results alone

    def export(form, name=None, *, original=False):
        target = folder / f"{form}-{original}"
        if not target.exists():
            EXPORTS[form](Request(out, target, scans if original else None))
        stems = [name[:-4], pages[name]["page_id"]] if name else []
        return next(etree.parse(p).getroot() for p in target.rglob("*.xml") if p.stem in stems) if name else target

    return SimpleNamespace(scans=scans, out=out, pages=pages, export=export, shapes=shapes)


def by_id(root):
    return {element.get("id") or element.get("ID"): element for element in root.iter("{*}*")}


def tag(element):
    return etree.QName(element).localname


def as_escriptorium_reads(root):
    labels = {each.get("ID"): each.get("LABEL") for each in root.iterfind("{*}Tags/{*}*")}
    return [
        (e.get("ID"), labels.get(e.get("TAGREFS", "").split(" ")[0]), " ".join(s.get("CONTENT") for s in strings))
        for block in root.iterfind("{*}Layout/{*}Page/{*}PrintSpace//{*}TextBlock")
        for e in (block, *block.iterfind("{*}TextLine"))
        for strings in [e.iterfind("{*}String")]
    ]


def test_escriptorium_gets_every_region_and_line_with_its_type_and_text(run):
    assert as_escriptorium_reads(run.export("escriptorium", "f 1.jpg")) == [
        *[("id1main", "paragraph", ""), ("a", "Heading", "a <b>  é"), ("строка", None, "two")],
        *[("c0", None, ""), ("c", None, "in cell"), ("c1", None, ""), ("d", None, ""), ("seal", "stamp", "")],
    ]
    assert as_escriptorium_reads(run.export("escriptorium", "library.png")) == [
        *[("head", None, ""), ("a", None, "iv"), ("main", "MainZone:column#1", "")],
        *[("c", "Default;Line", "Ada Love-"), ("seal", "ImageRegion", "")],
    ]
    assert run.export("escriptorium", "library.png").values()[0].endswith("/alto-4-2.xsd")


def test_kraken_finds_every_line_in_reading_order(run):
    for name, wanted in {
        "f 1.jpg": ["a", "строка", "c", "d"],
        "prima.tif": ["b", "c", "a"],
        "library.png": ["a", "c"],
    }.items():
        lines = run.export("kraken", name).findall("{*}Layout/{*}Page/{*}PrintSpace/{*}*/{*}TextLine")  # as it looks
        assert [line.get("ID") for line in lines] == wanted
    assert [word.get("CONTENT") for word in lines[1].iter("{*}String")] == ["Ada", "Love-"]


@pytest.mark.parametrize("form", ["transkribus", "alto"])
def test_an_export_that_is_given_back_keeps_all_that_it_said(run, form, tmp_path):
    out = shutil.copytree(run.out, tmp_path / "out")
    run_here(run.scans, out, run.export(form), orient=False)
    EXPORTS[form](Request(out, tmp_path / "again", run.scans))
    for path in run.export(form, original=True).rglob("*.xml"):
        again = tmp_path / "again" / path.relative_to(run.export(form, original=True))
        before, after = (
            {part.id: part for part in read_document(own.read_bytes(), "").walk()} for own in (path, again)
        )
        assert before.keys() <= after.keys()
        for name, part in before.items():
            assert (after[name].text, after[name].types, after[name].cell) == (part.text, part.types, part.cell)
            if part.kind == "TextLine" or name == "seal":  # PAGE grows the outlines that hold others
                shapes = (shapely.LineString(n.outline if name == "seal" else n.baseline) for n in (part, after[name]))
                assert shapely.hausdorff_distance(*shapes) < 2.5, name


def test_transkribus_gets_its_own_back(run):
    root = run.export("transkribus", "f 1.jpg", original=True)
    found = by_id(root)
    assert root.values()[0].endswith("2013-07-15/pagecontent.xsd") and root.get("pcGtsId") == "pc"
    assert root.find(".//{*}TranskribusMetadata").get("status") == "GT" and root.findtext(".//{*}Creator") == "Ada"
    assert found["a"].get("custom") == MARKUP and found["g"].get("caption") == "ours"
    assert found["w1"].find("{*}TextStyle").get("bold") == "true" and found["seal"].get("type") == "stamp"
    assert [tag(found["c0"]), found["c0"].get("colSpan"), found["c0"].get("leftBorderVisible")] == [
        "TableCell",
        "2",
        "true",
    ]
    assert (found["c0"][0].get("points"), found["c0"][-1].text) == (run.shapes["box"][2], "0 1 2 3")
    assert [[end.get("regionRef") for end in each] for each in root.iter("{*}Relation")] == [["id1main", "seal"]]
    assert found["id1main"].findtext("{*}TextEquiv/{*}Unicode") == "a <b>  é\ntwo"
    cell = by_id(run.export("transkribus", "prima.tif"))["cell"]
    assert (tag(cell), cell.get("row"), cell.get("col"), cell.get("primaryLanguage")) == (
        "TableCell",
        "1",
        "2",
        "Latin",
    )


def test_page_2019_keeps_its_own_and_takes_that_of_2013(run):
    root = run.export("page", "prima.tif")
    found = by_id(root)
    assert found["inner"].getparent() is found["outer"] and found["outer"].find(".//{*}Label").get("value") == "gloss"
    assert [reading.findtext("{*}Unicode") for reading in found["b"].iterfind("{*}TextEquiv")] == ["guess", "best"]
    assert [member.get("regionRef") for member in found["g"]] == ["inner", "cell", "outer"]
    assert root.find(".//{*}GridPoints").get("points") != run.shapes["base"][2] and tag(found["map"]) == "MapRegion"
    found = by_id(run.export("page", "f 1.jpg"))
    assert found["c0"].find("{*}Roles/{*}TableCellRole").get("colSpan") == "2"
    assert found["id1main"].get("primaryScript") == "Latn - Latin"
    assert float(found["id1main"].get("orientation")) == pytest.approx(2 - run.pages["f 1.jpg"]["skew_deg"], abs=0.01)


def test_alto_keeps_its_own(run):
    root = run.export("alto", "library.png")
    found = by_id(root)
    assert [tag(found[name].getparent()) for name in ("head", "main")] == ["TopMargin", "ComposedBlock"]
    assert [tag(each) for each in found["c"]] == ["Shape", "String", "SP", "String", "HYP"]
    assert {"TAGREFS": "t3", "STYLEREFS": "s", "WC": "0.5"}.items() <= dict(found["c"][1].attrib).items()
    assert found["p"].get("PRINTED_IMG_NR") == "iv" and root.findtext(".//{*}fileIdentifier") == "ark:/1"
    assert tag(found["seal"]) == "Illustration" and tag(found["t3"]) == "NamedEntityTag" and "s" in found


def told(root):
    """What can cross between the formats."""
    document = read_document(etree.tostring(root), "exported")
    parts = [part for region in document.in_order() for part in (region, *region.lines) if "_group" not in part.id]
    return {p.id: (p.kind, p.types, p.markup, p.language, p.cell, not p.is_region and p.text) for p in parts}, [
        part.id for part in parts if part.kind == "TextLine"
    ]


@pytest.mark.parametrize("name", LAYOUTS)
def test_types_markup_language_cells_and_order_cross_between_the_formats(run, name):
    assert told(run.export("alto", name)) == told(run.export("page", name))
    assert told(run.export("page2013", name))[1] == told(run.export("page", name))[1]


def test_metadata_crosses_too(run):
    assert b"shelfmark: MS 3" in etree.tostring(run.export("alto", "prima.tif"))
    assert "shelfmark: MS 3" in run.export("page2013", "prima.tif").findtext(".//{*}Comments")
    assert run.export("page", "library.png").find(".//{*}MetadataItem[@value='ark:/1']") is not None


def outline(element, name="Coords"):
    return np.array([pair.split(",") for pair in element.find(f"{{*}}{name}").get("points").split()], int)


def test_in_page_all_lies_inside_its_parent_and_no_empty_word_under_a_transcription(run):
    paths = [*run.out.glob("pages/*.xml"), *run.export("page", original=True).glob("*.xml")]
    elements = [e for path in paths for e in etree.parse(path).iter("{*}*") if e.find("{*}Coords") is not None]
    assert sum(tag(element) == "Word" for element in elements) > 50
    for element in elements:
        own, parent = shapely.Polygon(outline(element)), element.getparent()
        assert own.is_valid and len(outline(element)) >= 4
        parent = parent if tag(parent) != "Page" else parent.find("{*}Border")
        if parent is not None:
            outer = shapely.Polygon(outline(parent))
            assert outer.covers(own) and own.simplify(1).within(outer.simplify(1).buffer(1.5))
        if tag(element) == "TextLine":
            assert shapely.LineString(outline(element, "Baseline")).within(own.simplify(1).buffer(1.5))
        if tag(element) == "Word" and parent.findtext("{*}TextEquiv/{*}Unicode"):
            assert element.findtext("{*}TextEquiv/{*}Unicode")


def test_geometry_is_mapped_to_the_exported_image(run):
    root, row = run.export("alto", "library.png"), run.pages["library.png"]
    centre = (
        np.array(root.find(".//{*}Illustration//{*}Polygon").get("POINTS").split(), int).reshape(-1, 2).mean(axis=0)
    )
    assert np.abs(centre - np.reshape(row["to_image"], (2, 3)) @ (20, 20, 1)).max() < 1.5


@needs_shared
@pytest.mark.parametrize("form", SCHEMAS)
def test_exports_are_valid(run, form):
    schema = etree.XMLSchema(file=str(SHARED / "schemas" / f"{SCHEMAS[form]}.xsd"))
    for name in run.pages:
        schema.assertValid(run.export(form, name))


@needs_shared
def test_the_names_of_languages_and_scripts_are_those_of_the_schema():
    root = etree.parse(SHARED / "schemas" / "page-2019-07-15.xsd")
    languages, scripts = (
        {each.get("value") for each in root.iterfind(f"*[@name='{kind}SimpleType']//{{*}}enumeration")}
        for kind in ("Language", "Script")
    )
    assert set(LANGUAGE_CODES) == languages - {"other"} and set(SCRIPTS.values()) < scripts


@pytest.mark.parametrize("original", [False, True])
@pytest.mark.parametrize(("form", "folder"), [("escriptorium", ""), ("transkribus", "page/")])
def test_files_carry_the_names_of_their_scans(run, tmp_path, form, folder, original):
    EXPORTS[form](Request(run.out, tmp_path / "all.zip", run.scans if original else None))
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert archive.namelist() == [each for name in run.pages for each in (name, f"{folder}{name[:-4]}.xml")]
        for name in run.pages:
            document = read_document(archive.read(f"{folder}{name[:-4]}.xml"), name)
            image = Image.open(io.BytesIO(archive.read(name)))
            assert (document.image_name, document.width, document.height) == (name, *image.size)
            assert image.format == Image.registered_extensions()[name[-4:]]
            assert (archive.read(name) == (run.scans / name).read_bytes()) == original


def test_names_that_would_clash_are_kept_apart():
    wanted = {
        ("a/1.jpg", 0): "a_1_jpg.jpg",
        ("b/1.JPG", 0): "b_1.JPG",
        ("a_1.tif", 0): "a_1.tif",
        ("x.png", 0): "x_png.png",
        ("X.jp2", 0): "X_jp2.png",
        ("one.pdf", 0): "one.png",
        ("book.pdf", 0): "book.pdf_page_1.png",
        ("book.pdf", 1): "book.pdf_page_2.png",
        ("q?.jpg", 0): "q__jpg.jpg",
        ("q*.jpg", 0): "q__jpg_2.jpg",
    }
    assert list(scan_names(PageRow(str(key), *key, None, "ok") for key in wanted).values()) == list(wanted.values())


@pytest.mark.parametrize("form", ["escriptorium", "transkribus"])
def test_an_export_writes_over_an_earlier_one_but_never_over_the_users_files(run, tmp_path, form):
    for _ in range(2):
        assert EXPORTS[form](Request(run.out, tmp_path / "export", scan_folder=run.scans)) == 4
    with pytest.raises(SettingsError, match="over the scans"):
        EXPORTS[form](Request(run.out, tmp_path / "export", scan_folder=tmp_path / "export"))
    with pytest.raises(SettingsError, match="no export of this collection wrote"):
        EXPORTS[form](Request(run.out, shutil.copytree(run.scans, tmp_path / "copy"), scan_folder=run.scans))


@pytest.mark.parametrize("form", ["escriptorium", "transkribus"])
def test_results_of_format_1_export_to_the_editors(tmp_path, tmp_path_factory, form):
    out = shutil.copytree(ROOT / "tests" / "format-1", tmp_path_factory.mktemp("old") / "out")
    assert EXPORTS[form](Request(out, tmp_path)) == 1
    assert next(tmp_path.rglob("*.xml")).read_text().count("<TextLine ") == 2
