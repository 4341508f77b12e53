"""Line or word images with their transcriptions: for kraken and Tesseract, for PyLaia, and for Hugging Face."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa

from ...imaging import Array
from ...text import is_right_to_left, left_to_right
from .. import images
from ..stores import parquet
from ..stores.geometry import line_map
from ..stores.tables import StoredPage
from ..transcriptions import line_image, note_sent, stated_directions
from .destination import folder_or_zip, single_file
from .request import Request, read_file

_TEXTS = ("id", "page_id", "source", "text")
_FEATURES = {"image": {"_type": "Image"}, **{name: {"dtype": "string", "_type": "Value"} for name in _TEXTS}}
_SCHEMA = pa.schema(
    [("image", pa.struct([("bytes", pa.binary()), ("path", pa.string())])), *((name, pa.string()) for name in _TEXTS)],
    {"huggingface": json.dumps({"info": {"features": _FEATURES}})},
)
#: Images to a row group, and so the most that are held in memory.
_GROUP = 500


@dataclass(frozen=True)
class Sample:
    """A line or word image, and its transcription if there is one."""

    id: str
    page_id: str
    source: str
    text: str | None
    png: bytes


def samples_of(request: Request, form: str) -> Iterator[Sample]:
    """Every line, or every word, in reading order. `form` names the export."""
    return (sample for page in request.pages() for sample in _samples(request, page, form))


def _samples(request: Request, page: StoredPage, form: str) -> Iterator[Sample]:
    lines, words = page.lines(), page.words() if request.words else []
    # A recogniser that learned from a recogniser's text would learn its errors.
    truths = {name: row for name, row in request.text_of(page.row, lines).shown.items() if row.by_person}
    note_sent(request.out, page.row.page_id, form, truths)
    directions = stated_directions(request.out, page.row, lines) if request.words else {}
    for line in lines:
        text = truths[line.line_id].text if line.line_id in truths else None
        if not request.words:
            yield Sample(line.line_id, line.page_id, page.row.source, text, read_file(request.out / line.image))
            continue
        image, own = line_image(request.out, line), [word for word in words if word.line_id == line.line_id]
        columns = [line_map(line).from_scan(word.polygon)[:, 0] for word in own]
        for word, x, token in zip(
            own, columns, _shared_out(text or "", columns, directions[line.line_id]), strict=True
        ):
            left = int(np.clip(x.min(), 0, line.image_width - 1))
            crop = image[:, left : max(int(x.max()) + 1, left + 1)]
            yield Sample(word.word_id, line.page_id, page.row.source, token, images.png(crop))


def _shared_out(text: str, columns: list[Array], direction: str | None) -> list[str | None]:
    """The text of the words in these columns, but only where the line has as many words as its transcription."""
    tokens = text.split()
    if len(tokens) != len(columns):
        return [None] * len(columns)
    order = left_to_right(tokens, is_right_to_left(text, direction))
    return [tokens[order[rank]] for rank in np.argsort(np.argsort([x.min() + x.max() for x in columns]))]


def export_lines(request: Request) -> int:
    """Returns the number of images."""
    with folder_or_zip(request) as put:
        count = 0
        for count, sample in enumerate(samples_of(request, "lines"), 1):  # noqa: B007
            put(f"{sample.id}.png", sample.png)
            if sample.text:
                put(f"{sample.id}.gt.txt", f"{sample.text}\n".encode())
    return count


def export_pylaia(request: Request) -> int:
    """Returns the number of images."""
    with folder_or_zip(request) as put:
        ids, texts = [], {}
        for sample in samples_of(request, "pylaia"):
            put(f"images/{sample.id}.png", sample.png)
            ids.append(sample.id)
            if sample.text:
                texts[sample.id] = sample.text
        tokens = {name: ["<space>" if letter == " " else letter for letter in text] for name, text in texts.items()}
        symbols = [
            "<ctc>",
            *sorted({token for line in tokens.values() for token in line} - {"<space>"}),
            "<unk>",
            "<space>",
        ]
        lists = {
            "ids.txt": ids,
            "text.txt": [f"{name} {text}" for name, text in texts.items()],
            "tokens.txt": [f"{name} {' '.join(line)}" for name, line in tokens.items()],
            "syms.txt": [f"{symbol} {index}" for index, symbol in enumerate(symbols)],
        }
        for name, rows in lists.items():
            put(name, "".join(f"{row}\n" for row in rows).encode())
    return len(ids)


def write_dataset(path: Path, samples: Iterator[Sample]) -> int:
    """Stream the samples into a file, and count them."""
    count = 0
    with path.open("wb") as stream, parquet.writer(stream, _SCHEMA) as writer:
        while group := list(islice(samples, _GROUP)):
            rows = [
                {"image": {"bytes": s.png, "path": f"{s.id}.png"}, **{n: getattr(s, n) for n in _TEXTS}} for s in group
            ]
            writer.write_table(pa.Table.from_pylist(rows, writer.schema))
            count += len(group)
    return count


def export_dataset(request: Request) -> int:
    """Returns the number of images."""
    with single_file(request) as temporary:
        return write_dataset(temporary, samples_of(request, "parquet"))
