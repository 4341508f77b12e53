"""A file for each line image, as kraken, Calamari, Tesseract, Loghi's API and people write them."""

from ....errors import TextError
from .entries import Entry, LineIds, as_confidence


def read_line_file(text: str, name: str, ids: LineIds) -> Entry:
    """Only a `.gt.txt` is a person's."""
    lines = [line for line in text.splitlines() if line.strip()]
    if not ids.find(name):
        return Entry(name, text, name)
    if len(lines) > 1:
        raise TextError(f"{name} has {len(lines)} lines of text, but is named for the image of one")
    cells = "".join(lines).split("\t", 3)
    if len(cells) > 2 and ids.find(cells[0]) == ids.find(name):  # Loghi's API repeats the id
        return Entry(name, cells[-1], name, as_confidence(cells[-2], name))
    return Entry(name, "".join(lines), name, by_person=name.lower().endswith(".gt.txt"))
