"""Work belongs to a leaf, not to a name or a position; and the output folder remembers what it was made with."""

import shutil
import time
from functools import cache

import cv2
import numpy as np
import pytest
from PIL import Image
from support import ROOT, by_source, deslant, rows, written
from texts import command, export, give, run, shown

from deslant.tasks import Workspace
from deslant_core.errors import DeslantError, SettingsError
from deslant_core.synthetic import draw_page


@cache
def leaf(number):
    return Image.fromarray(draw_page(slant_deg=20, lines=2, body=10, seed=number).image)


def save(path, *numbers):
    path.parent.mkdir(parents=True, exist_ok=True)
    leaf(numbers[0]).save(
        path, **{"save_all": True, "append_images": list(map(leaf, numbers[1:]))} if numbers[1:] else {}
    )


def swap(first, second):
    first.rename(aside := first.with_name("aside"))
    second.rename(first)
    aside.rename(second)


def decide(out, text):
    time.sleep(0.02)  # file times tell whether a row was written before its scan changed
    (out / "overrides.csv").write_text(text)


def texts_by_place(out):
    command("report", out)
    found = rows(out, "text") if (out / "text.parquet").exists() else []
    return {
        (page["source"], page["frame"]): [
            row["text"] for row in found if row["page_id"] == page["page_id"] and row["line_id"]
        ]
        for page in rows(out)
    }


@pytest.fixture
def two(tmp_path):
    scans, out = tmp_path / "scans", tmp_path / "out"
    save(scans / "a.png", 0)
    save(scans / "b.png", 1)
    run(scans, out)
    give(out, ["first line of a", "second line of a", "first line of b", "second line of b"], suffix=".gt.txt")
    return scans, out


A, B = ["first line of a", "second line of a"], ["first line of b", "second line of b"]


class Model:
    """A collection, and what a person has said of each leaf."""

    def __init__(self, folder, random):
        self.folder, self.scans, self.out, self.random = folder, folder / "scans", folder / "out", random
        self.files, self.spare = {"a.png": [0], "b.png": [1], "book.tif": [2, 3]}, [4, 5, 6]
        self.texts, self.skipped, self.slants, self.rows, self.tables, self.count = {}, set(), {}, [], [], 0
        for name, numbers in self.files.items():
            save(self.scans / name, *numbers)
        self.run()

    def pick(self, items):
        return list(items)[self.random.integers(len(items))]

    def fresh(self):
        self.count += 1
        return self.count

    def rename(self):
        old = self.pick(self.files)
        new = self.pick([f"box{self.fresh() % 2}/f{self.count}", "a", "b", "c"]) + old[-4:]
        if new not in self.files:
            (self.scans / new).parent.mkdir(exist_ok=True)
            (self.scans / old).rename(self.scans / new)
            self.files[new] = self.files.pop(old)

    def swap(self):
        first, second = self.pick(self.files), self.pick(self.files)
        if first != second:
            swap(self.scans / first, self.scans / second)
            self.files[first], self.files[second] = self.files[second], self.files[first]

    def rebind(self, change):
        name = next(name for name, numbers in self.files.items() if numbers[1:])
        change(self.files[name])
        save(made := self.folder / "book.tif", *self.files[name])
        made.replace(self.scans / name)

    def insert(self):
        if self.spare:
            self.rebind(lambda numbers: numbers.insert(self.random.integers(len(numbers) + 1), self.spare.pop(0)))

    def remove(self):
        self.rebind(lambda numbers: numbers[2:] and self.spare.append(numbers.pop(self.random.integers(len(numbers)))))

    def decide(self):
        """By the id or the name that the last run's report shows."""
        page, number = self.pick(self.last)
        if number not in self.skipped | set(self.slants):
            is_named = self.files.get(page["source"]) == [number] and self.random.random() < 0.6
            name = (
                page["source"] if is_named and all(row[0] != page["source"] for row in self.rows) else page["page_id"]
            )
            skip = self.random.random() < 0.5
            self.rows.append((name, "" if skip else str(10 + number), "yes" * skip))
            self.skipped.add(number) if skip else self.slants.update({number: 10 + number})
            decide(self.out, "".join(",".join(row) + "\n" for row in [("page", "slant", "skip"), *self.rows]))
            self.run()

    def type(self):
        """Into a table of ids that may be several changes old."""
        lines = self.pick(self.tables)
        if lines:
            line_id, number, at = self.pick(lines)
            (table := self.folder / "typed.csv").write_text(f"id,text\n{line_id},{(text := f'text {self.fresh()}')}\n")
            is_there = any(own[0] == line_id for own in self.tables[-1])
            command("text", self.out, "--from", table, "--by", "person", status=0 if is_there else 1)
            self.texts.update({(number, at): text} if is_there else {})

    def export(self):
        folder = export(self.out, "lines")
        wanted = {own: self.texts.get((number, at)) for own, number, at in self.tables[-1]}
        assert {path.stem for path in folder.glob("*.png")} == set(wanted)
        found = {path.name.partition(".")[0]: path.read_text().strip() for path in folder.glob("*.gt.txt")}
        assert found == {own: text for own, text in wanted.items() if text}
        if found:
            command("text", self.out, "--from", folder)

    def prune(self):
        command("cache", "prune", self.out, "--outputs")

    def run(self):
        run(self.scans, self.out)
        self.last = [(page, self.files[page["source"]][page["frame"]]) for page in rows(self.out)]
        lines, texts = rows(self.out, "lines"), texts_by_place(self.out)
        self.tables.append([])
        for page, number in self.last:
            assert (page["status"] == "skipped") == (number in self.skipped)
            if number not in self.skipped:
                assert (page["slant_deg"] if page["slant_source"] == "set" else None) == self.slants.get(number)
                wanted = [self.texts[number, at] for at in range(2) if (number, at) in self.texts]
                assert texts[page["source"], page["frame"]] == wanted
            own = [line for line in lines if line["page_id"] == page["page_id"]]
            self.tables[-1] += [(line["line_id"], number, at) for at, line in enumerate(own)]


def test_no_sequence_of_slips_loses_or_misplaces_a_persons_work(random, tmp_path):
    model = Model(tmp_path, random)
    steps = "rename swap insert remove decide type type type run run export prune".split()
    for step in random.choice(steps, 24):
        getattr(model, step)()
    model.run()


def test_rows_and_returning_xml_stay_with_leaves_that_swap_names(two):
    scans, out = two
    ids, folder = [page["page_id"] for page in rows(out)], export(out, "escriptorium")
    decide(out, "page,slant,accept\na.png,33,yes\n")  # no run has read this yet
    swap(scans / "a.png", scans / "b.png")
    (folder / "b.xml").write_text((folder / "b.xml").read_text().replace("first line", "1st line"))
    run(scans, out)
    command("text", out, "--from", folder)
    assert texts_by_place(out) == {("a.png", 0): ["1st line of b", B[1]], ("b.png", 0): A}
    assert [page["page_id"] for page in rows(out)] == ids[::-1]
    decide(out, "page,slant,accept,turn\na.png,33,yes,0\n")  # a new cell moves no other
    run(scans, out)
    assert [(page["slant_source"] == "set", bool(page["accepted_sha256"])) for page in rows(out)] == [
        (False, False),
        (True, True),
    ]


def test_a_layout_stays_with_its_leaf(two):
    scans, out = two
    layout = export(out, "escriptorium", "--image", "original")
    (layout / "a.xml").write_text((layout / "a.xml").read_text().replace("first", "1st"))
    run(scans, out, layout)
    swap(scans / "a.png", scans / "b.png")
    run(scans, out)
    (layout / "a.xml").write_text((layout / "a.xml").read_text().replace("second", "2nd"))
    (scans / "a.png").rename(scans / "z.png")
    run(scans, out)
    assert [line["text"] for line in rows(out, "lines")] == ["1st line of a", "2nd line of a", *B] == shown(out)


def test_a_new_scan_of_a_leaf_keeps_its_id_and_text(two):
    scans, out = two
    before, image = by_source(out)["a.png"]["page_id"], np.asarray(leaf(0))
    move = cv2.getRotationMatrix2D((image.shape[1] / 2, len(image) / 2), 0.3, 1) + [[0, 0, 9], [0, 0, 4]]
    moved = cv2.warpAffine(image, move, image.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
    cv2.imwrite(str(scans / "a.png"), cv2.resize(moved, None, fx=1.5, fy=1.5, interpolation=cv2.INTER_CUBIC))
    (scans / "b.png").unlink()
    leaf(1).save(scans / "converted.jpg", quality=70)
    run(scans, out)
    assert by_source(out)["a.png"]["page_id"] == before and shown(out) == A + B


def test_another_leaf_under_the_name_has_other_ids_and_is_queued_until_it_is_accepted(two, capsys):
    scans, out = two
    decide(out, "page,accept,skip\na.png,yes,\nb.png,,yes\n")
    run(scans, out)
    assert not any(row["line_id"] is None for row in rows(out, "text"))  # leaving a page out loses nothing
    save(scans / "a.png", 5)
    save(scans / "b.png", 6)
    run(scans, out)
    page = by_source(out)["a.png"]
    assert page["needs_review"] and "lost_text" in page["reason_codes"] and shown(out) == [None, None]
    assert by_source(out)["b.png"]["status"] == "skipped"
    command("text", out, "--from", out.parent / "read", status=1)
    assert "no name in" in capsys.readouterr().err
    decide(out, f"page,accept\n{page['page_id']},yes\n")
    run(scans, out)
    assert not by_source(out)["a.png"]["needs_review"]
    save(scans / "back.png", 0)
    run(scans, out)
    assert texts_by_place(out)["back.png", 0] == A and not by_source(out)["a.png"]["lost_texts"]


def test_a_scan_that_is_copied_one_day_and_deleted_the_next(two):
    scans, out = two
    decide(out, "page,skip\nb.png,yes\n")
    shutil.copytree(scans, scans / "box")
    run(scans, out)
    for name in ("a.png", "b.png"):
        (scans / name).unlink()
    run(scans, out)
    assert shown(out) == A and by_source(out)["box/b.png"]["status"] == "skipped"
    assert all(row["line_id"] for row in rows(out, "text"))


def test_a_twin_that_was_left_out_as_such_can_be_deleted(two):
    scans, out = two
    shutil.copy(scans / "a.png", scans / "twin.png")
    run(scans, out)
    decide(out, "page,skip\na.png,yes\n")
    run(scans, out)
    (scans / "a.png").unlink()
    run(scans, out)
    assert shown(out) == B + A


def test_work_follows_scans_among_the_collections_of_an_archive(env, tmp_path):
    root, out = tmp_path / "root", tmp_path / "out"
    for number, name in enumerate(["one/a.png", "one/b.png", "one/c.png", "two/a.png"]):
        save(root / name, number)
    deslant("archive", root, "--out", out, "--workers", 1, env=env)
    give(out / "one", A + B, suffix=".gt.txt", name="../typed")
    decide(out / "one", "page,skip\nc.png,yes\n")
    deslant("archive", root, "--out", out, "--workers", 1, env=env)
    (root / "one" / "b.png").rename(root / "two" / "b.png")
    (root / "one").rename(root / "renamed")
    deslant("archive", root, "--out", out, "--workers", 1, env=env)
    assert texts_by_place(out / "renamed") == {("a.png", 0): A, ("c.png", 0): []}
    assert by_source(out / "renamed")["c.png"]["status"] == "skipped"
    assert texts_by_place(out / "two") == {("a.png", 0): [], ("b.png", 0): B}


def test_layouts_and_overrides_are_remembered_until_they_are_dropped(two, file):
    scans, out = two
    layout, overrides = export(out, "alto"), file("page,skip\nb.png,yes\n", name="review.csv")
    run(scans, out, layout, overrides)
    run(scans, out)
    assert rows(out)[0]["given_layout"] and rows(out)[1]["status"] == "skipped"
    decide(out, "page,skip\n")
    with pytest.raises(SettingsError, match="choose one with --overrides"):
        run(scans, out)
    (out / "overrides.csv").unlink()
    before = written(out, "[!.]*/**/*") | written(out, "[!.]*")
    for path, name in ((layout, "layout"), (overrides, "overrides")):
        path.rename(aside := path.with_name("aside"))
        with pytest.raises(DeslantError, match=f"{path}, which is not there.*--forget {name}"):
            run(scans, out)
        aside.rename(path)
    assert written(out, "[!.]*/**/*") | written(out, "[!.]*") == before
    run(scans, out, forget=["layout", "overrides"])
    run(scans, out)
    assert not rows(out)[0]["given_layout"] and shown(out) == A + B


def test_nothing_is_exported_or_imported_after_a_run_that_stopped_among_changed_pages(two, monkeypatch, capsys):
    scans, out = two
    write = Workspace.write

    def stop(self, path, data):
        write(self, path, data)
        if str(path).startswith("lines/"):
            raise KeyboardInterrupt

    def interrupted():
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Workspace, "write", stop)
            run(scans, out)

    save(scans / "c.png", 2)
    interrupted()
    export(out, "text")  # a new page changes nothing that the tables describe
    decide(out, "page,slant\na.png,-20\n")
    interrupted()
    command("export", out, "--format", "lines", status=1)
    command("text", out, "--from", out.parent / "read", status=1)
    assert capsys.readouterr().err.count("has not finished") == 2 and not (out / "export").exists()
    run(scans, out)
    assert len(list(export(out, "lines").glob("*.gt.txt"))) == 4


def test_a_folder_of_release_0_3_comes_through_whole_though_all_has_moved(tmp_path):
    shutil.copytree(ROOT / "tests" / "release-0.3.0", tmp_path, dirs_exist_ok=True)
    scans, out = tmp_path / "scans", tmp_path / "out"
    ids, texts = [page["page_id"] for page in rows(out)], [row["text"] for row in rows(out, "text")]
    assert texts == ["Přišel řekl", "second leaf", "typed over the layout", "from the layout 1"]
    assert export(out, "text").joinpath("letter.txt").read_text().splitlines() == texts[2:]
    (scans / "letter.png").rename(scans / "m.png")
    (scans / "note.png").rename(scans / "n.png")
    with Image.open(scans / "book.tif") as book:
        frames = [book.seek(number) or book.copy() for number in range(3)]
    leaf(9).save(scans / "book.tif", save_all=True, append_images=frames)
    run(scans, out)
    new, *pages = rows(out)
    assert [page["page_id"] for page in pages] == ids and new["page_id"] not in ids
    assert [page["status"] for page in pages] == ["ok", "ok", "skipped", "ok", "ok"]
    assert pages[3]["given_layout"] and pages[4]["slant_deg"] == 12 and pages[4]["accepted_sha256"]
    assert list(filter(None, shown(out))) == texts and all(row["by_person"] for row in rows(out, "text"))


def test_a_damaged_catalogue_is_named_and_a_deleted_one_is_made_again(two):
    scans, out = two
    (scans / "a.png").rename(scans / "c.png")
    run(scans, out)
    (out / "catalogue.sqlite").write_bytes(b"rubbish" * 999)
    with pytest.raises(DeslantError, match=r"catalogue\.sqlite is damaged"):
        run(scans, out)
    (out / "catalogue.sqlite").unlink()
    run(scans, out)
    assert shown(out) == B + A
