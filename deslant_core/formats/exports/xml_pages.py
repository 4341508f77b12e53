"""Stored results in the forms that recognisers load."""

import hashlib
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np

from deslant_core.errors import DeslantError, ImageError
from deslant_core.formats import (
    Document,
    Sample,
    StoredPage,
    describe,
    images,
    line_map,
    replacing,
    stored_pages,
    to_alto,
    to_page_xml,
    write_bytes,
    write_dataset,
)
from deslant_core.formats.scans import is_plain, kind_of, read_frame

Put = Callable[[str, bytes], None]
XML_FORMATS: dict[str, Callable[[Document], bytes]] = {
    "page": to_page_xml,
    "page2013": lambda document: to_page_xml(document, 2013),
    "alto": to_alto,
}


@dataclass(frozen=True)
class Request:
    """What to export. `scans` is set when the XML is to describe the original scans."""

    out: Path
    format: str
    target: Path
    scans: Path | None = None
    words: bool = False


def export(request: Request) -> int:
    """Write a folder, a ZIP or a Parquet file. Returns the number of pages, lines or words."""
    pages = (page for page in stored_pages(request.out) if page.row.image)
    samples = (sample for page in pages for sample in _samples(request, page))
    if request.format == "parquet":
        with replacing(request.target) as temporary:
            return write_dataset(temporary, samples)
    with _sink(request.target) as put:
        if request.format in XML_FORMATS:
            return sum(_put_page(request, page, put) for page in pages)
        return _put_pylaia(samples, put) if request.format == "pylaia" else _put_lines(samples, put)


@contextmanager
def _sink(target: Path) -> Iterator[Put]:
    if target.suffix.lower() != ".zip":
        yield lambda name, data: write_bytes(target / name, data)
        return
    with replacing(target) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield lambda name, data: archive.writestr(
            name, data, zipfile.ZIP_DEFLATED if name.endswith(".xml") else zipfile.ZIP_STORED
        )


def _put_page(request: Request, page: StoredPage, put: Put) -> int:
    row = page.row
    suffix, data = _original(request.scans, page) if request.scans else (".png", _read(request.out / str(row.image)))
    document = describe(row, page.lines(), page.words(), row.page_id + suffix, original=request.scans is not None)
    put(document.image_name, data)
    put(f"{row.page_id}.xml", XML_FORMATS[request.format](document))
    return 1


def _original(scans: Path, page: StoredPage) -> tuple[str, bytes]:
    """The file itself where every reader sees it alike; else its page as a grey PNG."""
    raw = re.sub(rb"\\x([89a-f][0-9a-f])", lambda found: bytes.fromhex(found[1].decode()), page.row.source.encode())
    path = scans / page.row.source if (scans / page.row.source).exists() else scans / os.fsdecode(raw)
    status = path.stat() if path.is_file() else None
    if status is None:
        raise DeslantError(f"the scan {path} is not there; say where the scans are now with --scans")
    if _sha256(path, status.st_mtime_ns) != page.row.sha256:
        raise DeslantError(f"the scan {path} has changed since the run; run again first")
    try:
        if is_plain(path):
            return ".jpg" if kind_of(path) == "jpeg" else ".png", _read(path)
        return ".png", images.png(read_frame(path, page.row.frame))
    except ImageError as error:
        raise DeslantError(f"{path}: {error}") from error


@lru_cache(maxsize=1)  # the frames of one file come in a row
def _sha256(path: Path, _modified: int) -> str:
    return hashlib.sha256(_read(path)).hexdigest()


def _samples(request: Request, page: StoredPage) -> Iterator[Sample]:
    words = page.words() if request.words else []
    for line in page.lines():
        data = _read(request.out / line.image)
        text = line.text and " ".join(line.text.split())
        if not request.words:
            yield Sample(line.line_id, line.page_id, page.row.source, text, data)
            continue
        image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
        if image is None:
            raise DeslantError(f"{request.out / line.image} is damaged; delete it and run again")
        own, tokens = [word for word in words if word.line_id == line.line_id], (text or "").split()
        for n, word in enumerate(own):
            x = line_map(line).from_scan(word.polygon)[:, 0]
            left = int(np.clip(x.min(), 0, line.image_width - 1))
            crop = image[:, left : max(int(x.max()) + 1, left + 1)]
            # A transcription is shared out only where it has as many words as the line.
            yield Sample(
                word.word_id,
                line.page_id,
                page.row.source,
                tokens[n] if len(tokens) == len(own) else None,
                images.png(crop),
            )


def _put_lines(samples: Iterator[Sample], put: Put) -> int:
    count = 0
    for count, sample in enumerate(samples, 1):  # noqa: B007
        put(f"{sample.id}.png", sample.png)
        if sample.text:
            put(f"{sample.id}.gt.txt", f"{sample.text}\n".encode())
    return count


def _put_pylaia(samples: Iterator[Sample], put: Put) -> int:
    ids, texts = [], {}
    for sample in samples:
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


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DeslantError(f"cannot read {path}: {error.strerror}") from error
