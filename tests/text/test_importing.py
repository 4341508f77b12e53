"""Every form of text that `deslant text --from` takes, and those that it refuses."""

import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import ALTO, rows, written
from texts import command, give, printed_page, shown

A, B = "Ça a été, très", 'il dit "où"'


def taken(leaf, content, *flags, name="list.txt", encoding="utf-8", status=0):
    path = leaf.out.parent / name
    path.write_bytes(content.format(*leaf.ids, upper=leaf.ids[0].upper()).encode(encoding))
    command("text", leaf.out, "--from", path, *flags, status=status)
    return [(row["text"], row["confidence"]) for row in rows(leaf.out, "text")] if not status else None


@pytest.mark.parametrize("zipped", [False, True])
def test_files_for_each_line(leaf, tmp_path, file, capsys, zipped):
    a, b, c, d = leaf.ids
    file("first\r\n", "utf-16", f"in/deep/{a}.gt.txt")
    file("frist", name=f"in/{a}.pred.txt")
    file(" second  line\n", "utf-8-sig", f"in/{b.upper()}.PNG.TXT")
    file(f"{c}\t{{}}\t0.5\tthird", name=f"in/{c}.txt")
    file("", name=f"in/{d}.txt")
    file("stray", name="in/nothing_l001.txt")
    file("\0\5", name=f"in/__MACOSX/._{b}.txt")
    source = tmp_path / "in"
    if zipped:
        with zipfile.ZipFile(source := tmp_path / "in.zip", "w") as archive:
            for path in (tmp_path / "in").rglob("*"):
                archive.write(path, path.relative_to(tmp_path))
    command("text", leaf.out, "--from", source)
    said = capsys.readouterr().out
    assert "3 lines got text" in said and "nothing_l001.txt" in said and "Empty, so left as they were: 1 line" in said
    assert [(r["text"], r["origin"], r["by_person"], r["confidence"]) for r in rows(leaf.out, "text")] == [
        ("first", source.name, True, None),
        ("second line", source.name, False, None),
        ("third", source.name, False, 0.5),
    ]


@pytest.mark.parametrize(
    ("content", "confidences"),
    [
        ("{0} a , <space> b\n{1} 1 2\n", (None, None)),
        ("{0} a,<space>b\n{1} 12\n", (None, None)),
        ("{0} a ,   b\n{1} 1 2\n", (None, None)),
        ("[2026-01-01 10:00:00,000 INFO laia] Loaded\n{0} a, b\n{1} 12\n{2} \n", (None, None)),
        ("/my images/{0}.png 0.90 a, b\n/my images/{1}.png 0.25 12\n", (0.9, 0.25)),
        ("{0} ['0.50', '1.00'] a, b\n{1} ['0.25'] 12\n{2} [] \n", (0.75, 0.25)),
        ("{0} ['a', ',', '<space>', 'b']\n{1} ['1', '2']\n", (None, None)),
        ("lines/{0}.png\t0.9\ta, b\nlines/{1}.png\t2.5e-01\t12\n", (0.9, 0.25)),
        ('{0}\t{{"model": "x"}}\t0.9\ta, b\n{1}\t{{}}\t0.25\t12\n', (0.9, 0.25)),
    ],
)
def test_pylaia_and_loghi(leaf, content, confidences):
    assert taken(leaf, content) == list(zip(("a, b", "12"), confidences, strict=True))


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        ('id,text\n{0},"Ça a été, très"\n{1},"il dit ""où"""\n', "utf-8"),
        ('sep=;\r\nMy lines;;\r\nTRANSCRIPTION;Note;Line ID\r\n'
         'Ça a été, très;x;{upper}\r\n;;\r\nil dit "où";;{1}\r\n', "cp1252"),
        ('Image\tText\rC:\\my lines\\{0}.png\tÇa a été, très\rC:\\my lines\\{1}.png\til dit "où"\r', "mac_roman"),
        ('{0}\tÇa a été, très\n{1}\til dit "où"\n', "utf-16"),
        ('Zeile|Lesung\n{0}|"Ça a été,\ntrès"\n{1}|il dit "où"', "utf-16-be"),
    ],
)  # fmt: skip
def test_tables_as_people_save_them(leaf, content, encoding):
    flags = () if encoding in ("utf-8", "utf-16") else ("--encoding", encoding)
    assert taken(leaf, content, *flags, name="t.CSV", encoding=encoding) == [(A, None), (B, None)]


def test_quotation_marks_that_a_program_wrote_stay(leaf):
    assert [text for text, _ in taken(leaf, '{0}\t"Come\n{1}\there"\n')] == ['"Come', 'here"']
    assert taken(leaf, '{0}\t0.5\t"Come"\n')[0] == ('"Come"', 0.5)


def test_a_code_page_is_named_or_asked_for(leaf, capsys):
    czech = "id;text;conf\n{0};Přišel řekl;0,5\n"
    assert taken(leaf, czech, "--encoding", "cp1250", encoding="cp1250") == [("Přišel řekl", 0.5)]
    taken(leaf, czech, encoding="cp1250", status=1)
    taken(leaf, "id;text\n{0};Привет мир\n", encoding="cp1251", status=1)
    assert "line 2" in (said := capsys.readouterr().err) and "--encoding" in said
    assert taken(leaf, "id;text\n{0};Привет мир\n", "--encoding", "cp1251", encoding="cp1251") == [("Привет мир", None)]
    taken(leaf, "id;text\n{0};a\n", "--encoding", "base64", status=2)


def test_parquet(leaf, tmp_path):
    table = {
        "image": [{"bytes": b"x"}] * 2,
        "ID": leaf.ids[:2],
        "source": ["s"] * 2,
        "Text": [A, None],
        "score": [0.5, None],
    }
    pq.write_table(pa.table(table), tmp_path / "t.parquet")
    command("text", leaf.out, "--from", tmp_path / "t.parquet", "--by", "person")
    assert [(row["text"], row["confidence"], row["by_person"]) for row in rows(leaf.out, "text")] == [(A, 0.5, True)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,text\n{1},fine\n{0},one\n{0},other\n", "row 3 and"),
        ("id,text,prediction\n{0},one,other\n", "'text' or 'prediction'"),
        ("id,ocr,Berichtigung\n{0},one,other\n", "'ocr' or 'Berichtigung'"),
        ("id,text,relu\n{0},tbe harbour,the harbour\n", "'text' or 'relu'"),
        ("{0},one,other\n{1},one,other\n", "column 2 or column 3"),
        ("id,text\n{1},fine\n{0},one, other\n", "row 3 has more cells"),
        ('id,text\n{0},"one\n{1},other"\n', "quotation mark is not closed"),
        ("id,text,confidence\n{0},one,87\n", "confidence '87'"),
        ("{0} 12 7 33 4 19 2 2 41\n", "use_symbols"),
        ("{0} 0.50 one\n{1} 0.50 two\n{2} three\n", "line 3 has no confidence"),
        ("id,text\nother_l001,one\n", "no name in"),
        ("", "no name in"),
        ("id,text\n{0},a\0b\n", "is zero"),
        ("PK\3\4", "workbook"),
        ("PAR1 cut", "damaged Parquet"),
        ("<alto><Layout>", "not well-formed"),
    ],
)
def test_what_is_ambiguous_is_refused_and_changes_nothing(leaf, capsys, content, cause):
    give(leaf.out, ["before"])
    before = written(leaf.out, "text*/**/*"), written(leaf.out, "text.parquet")
    taken(leaf, content, name="bad.csv", status=1)
    assert cause in (said := capsys.readouterr().err) and "bad.csv" in said
    assert (written(leaf.out, "text*/**/*"), written(leaf.out, "text.parquet")) == before


@pytest.mark.parametrize(("second", "cause"), [("{0}.txt", "different texts"), ("{1}.txt", "has 2 lines")])
def test_ambiguous_folders(leaf, tmp_path, file, capsys, second, cause):
    file("one", name=f"in/{leaf.ids[0]}.pred.txt")
    file("other" if "0" in second else "two\nlines", name=f"in/{second.format(*leaf.ids)}")
    command("text", leaf.out, "--from", tmp_path / "in", status=1)
    assert cause in capsys.readouterr().err and shown(leaf.out) == [None] * 4


def test_alto_lines_that_are_only_boxes_go_by_their_places(leaf, file):
    boxes = np.array([box for _, box in printed_page().boxes])
    lines = ""
    for number, text in ((2, "third"), (0, "fir-")):
        own = boxes[(boxes[:, 1] - 70) // 70 == number]
        (x, y), (right, bottom) = own[:, :2].min(axis=0), own[:, 2:].max(axis=0)
        place = f'HPOS="{x}" VPOS="{y}" WIDTH="{right - x}" HEIGHT="{bottom - y}" BASELINE=""'
        hyphen = '<HYP CONTENT="-"/>' * text.endswith("-")
        lines += f'<TextLine ID="x{number}" {place}><String CONTENT="{text}" HPOS=""/>{hyphen}</TextLine>'
    alto = ALTO.format(version=3, image="leaf.jpg", lines=lines).replace('"200"', '""').replace('"100"', '""')
    command("text", leaf.out, "--from", file(alto, name="leaf.xml"))
    assert shown(leaf.out) == ["fir-", None, "third", None]
