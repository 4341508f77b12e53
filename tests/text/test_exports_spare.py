"""An export replaces only its own, unchanged files; and what comes back from it unchanged is no news."""

import shutil

import pytest
from support import rows, written
from texts import PRINTED, command, export, give, printed_page, run, shown


def refused(out, capsys, form, target, *names):
    before = {
        path: path.read_bytes() for path in target.parent.rglob("*") if path.is_file() and out not in path.parents
    }
    command("export", out, "--format", form, "--to", target, status=2)
    said = capsys.readouterr().err
    assert all(name in said for name in names)
    assert {
        path: path.read_bytes() for path in target.parent.rglob("*") if path.is_file() and out not in path.parents
    } == before


def typed(out, file, text, name="typed.csv", *flags):
    command("text", out, "--from", file(f"id,text\n{rows(out, 'lines')[0]['line_id']},{text}\n", name=name), *flags)


@pytest.mark.parametrize(("form", "name"), [("parquet", "scans/leaf.jpg"), ("pdf", "mine.pdf"), ("alto", "mine.zip")])
def test_a_file_of_the_users_is_never_the_target(leaf, file, capsys, form, name):
    target = leaf.out.parent / name
    target.exists() or file("mine", name=name)
    refused(leaf.out, capsys, form, target, target.name)
    command("export", leaf.out, "--format", "parquet", "--to", leaf.out / "run.json", status=2)


@pytest.mark.parametrize(("form", "pattern"), [("lines", "*.gt.txt"), ("text", "*.txt"), ("transkribus", "page/*.xml")])
def test_a_corrected_file_is_spared_and_an_unchanged_one_replaced(leaf, capsys, form, pattern):
    give(leaf.out, ["draft"], suffix=".gt.txt")
    path = min((folder := export(leaf.out, form)).glob(pattern))
    give(leaf.out, ["second"], suffix=".gt.txt")
    assert export(leaf.out, form) and "second" in path.read_text()
    path.write_text(path.read_text().replace("second", "proof"))
    refused(leaf.out, capsys, form, folder, str(path))


def test_a_correction_that_was_imported_no_longer_stands_in_the_way(leaf):
    path = export(leaf.out, "lines") / f"{leaf.ids[0]}.gt.txt"
    path.write_bytes(b"\xef\xbb\xbftyped\r\n")
    command("text", leaf.out, "--from", path.parent)
    assert export(leaf.out, "lines") and path.read_bytes() == b"\xef\xbb\xbftyped\r\n"


def test_stale_files_go_but_no_image_changes_beside_a_persons_text(leaf, capsys):
    give(leaf.out, PRINTED, suffix=".gt.txt")
    folder = export(leaf.out, "lines")
    (folder / "notes.txt").write_text("mine")
    (folder / f"{leaf.ids[0]}.txt").write_text("my own reading")
    printed_page(PRINTED[:0:-1]).image.save(leaf.scans / "leaf.jpg")
    ids = run(leaf.scans, leaf.out)
    refused(leaf.out, capsys, "lines", folder, f"{leaf.ids[0]}.txt")
    (folder / f"{leaf.ids[0]}.txt").unlink()
    export(leaf.out, "lines")
    assert {path.name.partition(".")[0] for path in folder.glob("[!.]*")} == {*ids, "notes"}
    assert [(folder / f"{own}.gt.txt").read_text().strip() for own in ids] == list(PRINTED[:0:-1])


def test_another_collections_export_is_not_its_own(leaf, capsys):
    give(leaf.out, ["one"])
    other, folder = shutil.copytree(leaf.out, leaf.out.with_name("other")), export(leaf.out, "text")
    give(other, ["another"])
    refused(other, capsys, "text", folder, "leaf.txt")


@pytest.mark.parametrize("flags", [(), ("--by", "person")])
@pytest.mark.parametrize(
    ("form", "name"), [("lines", None), ("alto", None), ("page", "p.zip"), ("parquet", "t.parquet")]
)
def test_an_old_export_undoes_no_correction(leaf, file, form, name, flags):
    typed(leaf.out, file, "draft", "first.csv", "--by", "person")
    old = export(leaf.out, form, name=name)
    typed(leaf.out, file, "proofread", "second.csv", "--by", "person")
    command("text", leaf.out, "--forget", "first.csv")
    command("text", leaf.out, "--from", old, *flags)
    if form == "alto":
        run(leaf.scans, leaf.out, old)
    assert shown(leaf.out)[0] == "proofread"


def test_a_forgotten_machines_text_stays_a_machines_in_a_layout(leaf, file):
    typed(leaf.out, file, "misread")
    layout = shutil.make_archive(str(folder := export(leaf.out, "alto")), "zip", folder)
    command("text", leaf.out, "--forget", "typed.csv")
    run(leaf.scans, leaf.out, folder.with_name(layout.rpartition("/")[2]))
    assert shown(leaf.out)[0] == "misread" and not rows(leaf.out, "text")[0]["by_person"]


def test_the_newest_wording_wins_by_any_way_also_an_earlier_one_typed_again(leaf, file):
    def edited(old, new):
        (path,) = (folder := export(leaf.out, "alto", name=f"for {new}")).glob("*.xml")
        path.write_text(path.read_text().replace(f'"{old}"', f'"{new}"'))
        return folder

    typed(leaf.out, file, "one", "first.csv", "--by", "person")
    run(leaf.scans, leaf.out, edited("one", "two"))
    assert shown(leaf.out)[0] == "two"
    typed(leaf.out, file, "one", "first.csv", "--by", "person")  # the same file once more is no new wording
    assert shown(leaf.out)[0] == "two"
    typed(leaf.out, file, "three", "second.csv", "--by", "person")
    run(leaf.scans, leaf.out, strength=0.9)
    assert shown(leaf.out)[0] == "three"
    command("text", leaf.out, "--from", edited("three", "one"))
    assert shown(leaf.out)[0] == "one"


def test_files_with_one_name_are_two_origins(leaf, file, capsys):
    typed(leaf.out, file, "typed", "ann/lines.csv", "--by", "person")
    typed(leaf.out, file, "better", "bob/lines.csv", "--by", "person")
    assert rows(leaf.out, "text")[0]["origin"] == "bob/lines.csv"
    before = written(leaf.out, "text/**/*")
    command("text", leaf.out, "--forget", "lines.csv", status=1)
    assert "ann/lines.csv or " in capsys.readouterr().err and written(leaf.out, "text/**/*") == before
    command("text", leaf.out, "--forget", leaf.out.parent / "ann" / "lines.csv")
    assert shown(leaf.out)[0] == "better"
    typed(leaf.out, file, "read", "bob/lines.csv")
    command("text", leaf.out, "--forget", "lines.csv", status=1)
    command("text", leaf.out, "--forget", "lines.csv", "--by", "machine")
    assert shown(leaf.out)[0] == "better"
