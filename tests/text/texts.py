"""Small collections to put text on, and reading what became of it."""

import subprocess
from types import SimpleNamespace

import numpy as np
from lxml import etree
from PIL import Image, ImageDraw, ImageFont
from support import catalogue_of, rows, run_here

from deslant.cli import main
from deslant.tasks.output import RunInfo
from deslant.tasks.readers import Checked
from deslant.tasks.readings import plan_reading, read_pages

PRINTED = (
    "The harbour master kept a full account",
    "of all the ships that came with the tide",
    "and of the timber and linen in their holds",
    "until the last boat had returned home",
)


def printed_page(texts=PRINTED):
    """Brown print on cream paper, and the box of each word."""
    image, font, boxes = Image.new("RGB", (900, 130 + 70 * len(texts)), (245, 232, 200)), ImageFont.load_default(36), []
    pen = ImageDraw.Draw(image)
    for number, text in enumerate(texts):
        x, y = 60, 70 + 70 * number
        for word in text.split():
            pen.text((x, y), word, (70, 30, 10), font)
            boxes.append((word, np.array(pen.textbbox((x, y), word, font))))
            x += font.getlength(word) + 18
    return SimpleNamespace(image=image, boxes=boxes)


def run(scans, out, *given, **settings):
    """Without Prefect. Returns the ids of the lines."""
    run_here(scans, out, *given, **settings)
    stated = {"strength": 1, "local_slant": "dp"} | settings
    facts = {"scans": str(scans), "settings": stated, "processed": 0, "waiting": [], "ignored": [], "notes": []}
    RunInfo(name=scans.name, started="2026-01-01T00:00:00+00:00", seconds=0, **facts).save(out)
    return [line["line_id"] for line in rows(out, "lines")]


def read_here(collection, name):
    """Have a recogniser read it, without Prefect."""
    with catalogue_of(collection.out) as catalogue:
        reader = Checked.of(name, RunInfo.load(collection.out).settings)
        jobs = plan_reading(catalogue, collection.scans, reader, set(catalogue.pages), swept=False)
        read_pages(collection.scans, catalogue.workspace, reader.recogniser, jobs, 60)
    command("report", collection.out)


def command(*words, status=0):
    assert main(list(map(str, words))) == status


def give(out, texts, *flags, suffix=".pred.txt", name="read"):
    """Import a text for each line, in order."""
    (folder := out.parent / name).mkdir(exist_ok=True)
    for line, text in zip(rows(out, "lines"), texts, strict=False):
        (folder / f"{line['line_id']}{suffix}").write_text(text, encoding="utf-8")
    command("text", out, "--from", folder, *flags)


def export(out, form, *flags, name=None):
    target = out.parent / (name or form + ".pdf" * (form == "pdf"))
    command("export", out, "--format", form, "--to", target, *flags)
    return target


def shown(out):
    """The text of each line, or None."""
    command("report", out)
    texts = {row["line_id"]: row["text"] for row in rows(out, "text")} if (out / "text.parquet").exists() else {}
    return [texts.get(line["line_id"]) for line in rows(out, "lines")]


def alto_words(path):
    for word in etree.parse(path).iterfind(".//{*}String"):
        x, y, width, height = (float(word.get(key)) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT"))
        yield word.get("CONTENT"), np.array([x, y, x + width, y + height])


def poppler(path, *flags):
    done = subprocess.run(["pdftotext", *flags, path, "-"], capture_output=True, check=True)
    assert not done.stderr
    return done.stdout.decode()


def on_the_word(true, box):
    """They share most of their joint width, and of the lower one's height."""
    shared = np.minimum(true[2:], box[2:]) - np.maximum(true[:2], box[:2])
    joint = max(true[2], box[2]) - min(true[0], box[0])
    return shared[0] >= 0.7 * joint and shared[1] >= 0.6 * min(true[3] - true[1], box[3] - box[1])
