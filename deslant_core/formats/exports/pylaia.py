"""PyLaia's folder: images, lists of ids and texts, and a table of symbols."""

from .destination import folder_or_zip
from .request import Request
from .samples import samples_of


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
