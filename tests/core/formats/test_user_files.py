"""The files that users write: config, overrides and layouts."""

import pytest
from support import ALTO

from deslant_core.errors import LayoutError, SettingsError
from deslant_core.formats import Override, load_settings, read_layout, read_sheet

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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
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
    named = None if encoding.startswith("utf") else encoding
    found = read_sheet(file(text, encoding), {"Boîte/a.jpg"}, named).overrides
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
        read_sheet(file(f"page,slant,turn,skip\nb,1,,\n{row}\n"))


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
    assert layout.scale_to(400, 200).tolist() == [2, 2]
    with pytest.raises(LayoutError, match=r"file was made for an image of 200 x 100 pixels, but the scan is 100 x 200"):
        layout.scale_to(100, 200)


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


def test_a_misspelt_column_of_overrides_is_named(file):
    with pytest.raises(SettingsError, match="unknown column 'slnat'"):
        read_sheet(file("page,slnat,skip\na,3,"))


def test_a_code_page_is_not_guessed_and_a_byte_order_mark_wins(file):
    with pytest.raises(SettingsError, match=r"file, line 2: this is not UTF-8.*--encoding"):
        read_sheet(file("page,skip\nKuća.png,yes\n", "cp1250"))
    assert list(read_sheet(file("page,skip\nKuća.png,yes\n", "utf-8-sig"), (), "cp1250").overrides) == ["Kuća.png"]
    with pytest.raises(SettingsError, match="line 1: this is not UTF-8"):
        load_settings(file("# réglages\nstrength = 0.5", "cp1252"), {})
    assert load_settings(file("# réglages\nstrength = 0.5", "cp1252"), {"encoding": "cp1252"}).strength == 0.5


def test_rows_for_one_page_add_up(file):
    assert read_sheet(file("page,slant,skip\na,3,\na,,yes\n")).overrides == {"a": Override(3, skip=True)}
