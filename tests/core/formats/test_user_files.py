"""The files that users write: config, overrides and layouts; and how folders are listed."""

import os

import pytest

from deslant_core.errors import DeslantError, LayoutError, SettingsError
from deslant_core.formats import Override, load_settings, read_layout, read_overrides
from deslant_core.stages.lines.given import scale_to
from tasks.inputs import list_scans, match_layouts

ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v{version}#">
<Description><MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation><fileName>C:\\scans\\{image}</fileName></sourceImageInformation></Description>
<Layout><Page WIDTH="200" HEIGHT="100"><PrintSpace><TextBlock ID="b">{lines}</TextBlock>
</PrintSpace></Page></Layout></alto>"""
PAGE = """<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/{year}-07-15">
<Page imageFilename="a.jpg" imageWidth="200" imageHeight="100"><ReadingOrder><OrderedGroup id="g">
<RegionRefIndexed index="1" regionRef="late"/>
<RegionRefIndexed index="0" regionRef="early"/></OrderedGroup></ReadingOrder>
<TextRegion id="late"><TextLine id="c"><Baseline points="90,80 0,80"/></TextLine></TextRegion>
<TextRegion id="early">
<TextLine id="b" custom="readingOrder {{index:1;}}"><Coords points="0,0 9,0 9,9"/>
<Word><TextEquiv><Unicode>one</Unicode></TextEquiv></Word>
<Word><TextEquiv><Unicode>two</Unicode></TextEquiv></Word></TextLine>
<TextLine id="a" custom="readingOrder {{index:0;}}"><Baseline points="0,5 9,5"/>
<TextEquiv index="2"><Unicode>guess</Unicode></TextEquiv>
<TextEquiv index="1"><Unicode>é &lt;&amp;</Unicode></TextEquiv></TextLine>
</TextRegion></Page></PcGts>"""


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8", name="file"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_config_as_windows_saves_it_and_flags_win(file, encoding):
    settings = load_settings(file("# réglages\r\nstrength = 0.5\r\nworkers = 3\r\n", encoding), {"workers": 1})
    assert (settings.strength, settings.workers) == (0.5, 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strenght = 1", "unknown setting 'strenght' .did you mean 'strength'"),
        ("strength = 2", "strength = 2"),
        ("strength = nan", "strength"),
        ('deskew = "no"', "deskew"),
        ('local_slant = "x"', "'dp'"),
        ("strength =", "TOML"),
    ],
)
def test_a_bad_config_is_named(file, text, message):
    with pytest.raises(SettingsError, match=f"file.*{message}"):
        load_settings(file(text), {})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"])
@pytest.mark.parametrize(
    "text",
    [
        "page,slant,turn,skip\nBoîte/a.jpg,-12.5,1,\nb,,,yes\n",
        'page,slant,turn,skip\nBoîte/a.jpg,"-12,5",90,no\nb,,,TRUE\n,,,\n',
        "sep=;\r\nSkip;Turn;Slant;Page\r\n;-3;-12,5°;Boîte\\a.jpg\r\nx;;;b\r\n",
        "page\tslant\tturn\tskip\tnote\rBoîte/a.jpg\t-12,5\t1,0\rb\t\t\t1\ttorn, stained\r",
    ],
)
def test_overrides_as_spreadsheets_save_them(file, text, encoding):
    found = read_overrides(file(text, encoding), {"Boîte/a.jpg"})
    assert found == {"Boîte/a.jpg": Override(-12.5, 1), "b": Override(skip=True)}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,steep,,", "'steep' is not a number"),
        ("a,80,,", "between"),
        ("a,nan,,", "between"),
        ("a,,5,", "quarter"),
        ("a,,,maybe", "yes or no"),
        ("a,12,1,,yes", "decimal comma"),
        ("b,2,,", "different row"),
    ],
)
def test_a_bad_override_names_its_row(file, row, message):
    with pytest.raises(SettingsError, match=f"row 3: .*{message}"):
        read_overrides(file(f"page,slant,turn,skip\nb,1,,\n{row}\n"))


@pytest.mark.parametrize("year", [2013, 2019])
def test_page_keeps_ids_order_and_text(file, year):
    lines = read_layout(file(PAGE.format(year=year), "utf-16")).lines
    assert [(n.id, n.region_id, n.text) for n in lines] == [
        ("a", "early", "é <&"),
        ("b", "early", "one two"),
        ("c", "late", None),
    ]
    assert lines[2].baseline.tolist() == [[0, 80], [90, 80]]


@pytest.mark.parametrize(("version", "baseline"), [(2, "28"), (3, "10,28 60,28"), (4, "10 28 60.0 28")])
def test_alto_of_every_version(file, version, baseline):
    line = f'<TextLine ID="x" HPOS="10" VPOS="10" WIDTH="50" HEIGHT="20" BASELINE="{baseline}">'
    line += '<String CONTENT="a"/><SP/><String CONTENT="b"/><HYP CONTENT="-"/></TextLine>'
    layout = read_layout(file(ALTO.format(version=version, image="", lines=line)))
    assert (layout.lines[0].baseline.tolist(), layout.lines[0].text) == ([[10, 28], [60, 28]], "a b-")
    assert scale_to(layout, 400, 200).tolist() == [2, 2]
    with pytest.raises(LayoutError, match=r"file was made for an image of 200 x 100 pixels, but the scan is 100 x 200"):
        scale_to(layout, 100, 200)


def test_entities_and_external_dtds_are_not_resolved(file):
    secret, dtd = file("hidden", name="secret.txt"), file('<!ENTITY x "hidden">', name="page.dtd")
    body = PAGE.format(year=2019).replace("é &lt;&amp;", "&x;")
    with pytest.raises(LayoutError, match="entities"):
        read_layout(file(f'<!DOCTYPE PcGts [<!ENTITY x SYSTEM "{secret.as_uri()}">]>{body}'))
    assert read_layout(file(f'<!DOCTYPE PcGts SYSTEM "{dtd.as_uri()}">{body}')).lines[0].text is None


@pytest.mark.parametrize(
    "text", ["", "<alto>", "<mets/>", ALTO.format(version=4, image="", lines='<TextLine BASELINE="1 x"/>')]
)
def test_a_bad_layout_is_named(file, text):
    with pytest.raises(LayoutError, match="layout file"):
        read_layout(file(text))


def test_layouts_match_by_stem_then_by_the_name_inside_and_never_across_folders(file, tmp_path):
    for name in ("a/1.jpg", "b/1.jpg", "2.jpg", "3.tif", "4.jpg"):
        file("x", name=f"scans/{name}")
    for name, image in [("a/page/1.xml", "1.jpg"), ("deep/2.xml", ""), ("export-77.xml", "3.jpg")]:
        file(ALTO.format(version=4, image=image, lines=""), name=f"layout/{name}")
    file("<mets", name="layout/mets.xml")
    found = match_layouts(
        tmp_path / "layout", list_scans(tmp_path / "scans", tmp_path / "out", None).files, tmp_path / "out"
    )
    assert {scan: path.name for scan, path in found.items()} == {
        b"a/1.jpg": "1.xml",
        b"2.jpg": "2.xml",
        b"3.tif": "export-77.xml",
    }


def test_listing(file, tmp_path):
    scans = ["p2.jpg", "P3.TIF", "p10.jpg", "p10.png", "p10a.jpg", os.fsdecode(b"r\xe9.jpg"), "z/1.jpg", "ü.jpg"]
    for name in [
        *scans,
        "out/pages/a.png",
        "old/.deslant.lock",
        "old/b.png",
        "._p2.jpg",
        "Thumbs.db",
        "a.md5",
        "q.jpg.part",
    ]:
        file("x", name=name)
    file("%PDF-1.4", name="q.dat")
    (tmp_path / "z" / "loop").symlink_to(tmp_path)
    listing = list_scans(tmp_path, tmp_path / "out", None)
    expected = [*scans[:5], "q.dat", "r\\xe9.jpg", "ü.jpg", "z/1.jpg"]
    assert [found.source for found in listing.files] == expected and listing.ignored == ["a.md5", "q.jpg.part"]
    ids = [found.id for found in listing.files]
    assert len(set(ids)) == len(ids) and all(name[0].isalpha() and "." not in name for name in ids)


def test_an_empty_or_missing_folder_is_an_error(tmp_path):
    for folder, message in [(tmp_path, "no scans in"), (tmp_path / "gone", "does not exist")]:
        with pytest.raises(DeslantError, match=message):
            list_scans(folder, tmp_path / "out", None)


def test_results_are_never_written_among_the_scans(file, tmp_path):
    file("x", name="pages/1.png")
    for scans in (tmp_path, tmp_path / "pages"):
        with pytest.raises(DeslantError, match="among the scans"):
            list_scans(scans, tmp_path, None)


def test_a_misspelt_column_of_overrides_is_named(file):
    with pytest.raises(SettingsError, match="unknown column 'slnat'"):
        read_overrides(file("page,slnat,skip\na,3,"))
