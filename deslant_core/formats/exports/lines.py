"""Images with a `.gt.txt` beside each, as kraken and Tesseract train on them."""

from .destination import folder_or_zip
from .request import Request
from .samples import samples_of


def export_lines(request: Request) -> int:
    """Returns the number of images."""
    with folder_or_zip(request) as put:
        count = 0
        for count, sample in enumerate(samples_of(request, "lines"), 1):  # noqa: B007
            put(f"{sample.id}.png", sample.png)
            if sample.text:
                put(f"{sample.id}.gt.txt", f"{sample.text}\n".encode())
    return count
