"""Line or word images with their transcriptions, as training sets hold them."""

from collections.abc import Iterator

import numpy as np

from ...imaging import Array
from ...text import is_right_to_left, left_to_right
from .. import images
from ..dataset import Sample
from ..placing import line_map
from ..stored import StoredPage
from ..texts import line_image, note_sent, stated_directions
from .request import Request, read_file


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
