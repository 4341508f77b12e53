"""What the built-in recogniser's language model does to words, rare names and numbers, in its validation books.

    decoding.py PAGES [--weights 0 0.4]

PAGES is the folder that it was trained from. A name is rare if it has a capital and no other book has it.
"""

import argparse
import json
import re
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path

from common import table

from deslant.training import Source
from deslant.training.ground_truth import labelled_frames
from deslant.training.recogniser.cutting import cut_lines
from deslant_core.recognisers.builtin import decoding, load_model
from deslant_core.text import accuracy, search_key


def kept(pairs: list[tuple[str, str]], is_wanted) -> str:
    wanted = [Counter(search_key(word) for word in true.split() if is_wanted(word)) for true, _ in pairs]
    read = [Counter(map(search_key, text.split())) for _, text in pairs]
    total = sum(map(Counter.total, wanted))
    return f"{sum((one & other).total() for one, other in zip(wanted, read, strict=True)) / total:.1%} of {total}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--weights", type=float, nargs="+", default=[0, decoding._WEIGHT])
    parser.add_argument("--every", type=int, default=1)
    arguments, model, rows = parser.parse_args(), load_model(None), []
    patterns = [own for path in Path(__file__).parent.glob("set-aside*.txt") for own in path.read_text().split()]
    truths = sorted(arguments.folder.glob("truth/*.json"))
    aside = [truth for truth in truths if any(fnmatch(truth.name, pattern) for pattern in patterns)]
    texts = (line["text"] for truth in set(truths) - set(aside) for line in json.loads(truth.read_bytes())["lines"])
    known = {search_key(word) for text in texts for word in text.split()}
    sources = [Source(own.stem, own.parents[1] / "scans" / f"{own.stem}.jpg", own) for own in aside[:: arguments.every]]
    samples = [sample for source in sources for page in labelled_frames(source) for sample in cut_lines("", *page)]
    gain = decoding._GAIN / decoding._WEIGHT
    for weight in arguments.weights:
        decoding._WEIGHT, decoding._GAIN = weight, gain * weight
        pairs = [(own.text, " ".join(word.text for word in model.words(own.images[-1])[0])) for own in samples]
        names = kept(pairs, lambda word: word[0].isupper() and len(word) > 3 and search_key(word) not in known)
        numbers, score = kept(pairs, lambda word: re.search(r"\d\d", word)), accuracy(pairs)
        rows.append([str(weight), f"{score.cer:.1%}", f"{score.found:.1%}", names, numbers])
    table(["Weight", "Character errors", "Found", "Rare names", "Numbers"], rows)
