"""Line or word images with their transcriptions, as training sets hold them."""

from collections.abc import Iterator

import cv2
import numpy as np

from ...errors import DeslantError
from .. import images
from ..dataset import Sample
from ..placing import line_map
from ..stored import StoredPage
from .request import Request, read_file


def samples_of(request: Request) -> Iterator[Sample]:
    """Every line, or every word, in reading order."""
    return (sample for page in request.pages() for sample in _samples(request, page))


def _samples(request: Request, page: StoredPage) -> Iterator[Sample]:
    words = page.words() if request.words else []
    for line in page.lines():
        data = read_file(request.out / line.image)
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
