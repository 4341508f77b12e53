"""kraken as a consumer and as a rival. Run this with the Python of kraken's own environment.

with_kraken.py load FOLDER...   parse every exported XML file and extract every line
with_kraken.py time SCAN...     seconds a page for the neural segmenter, once it is loaded
"""

import sys
import time
from importlib.resources import files
from pathlib import Path

from kraken import blla
from kraken.lib.segmentation import extract_polygons
from kraken.lib.vgsl import TorchVGSLModel
from kraken.lib.xml import XMLPage
from PIL import Image


def load(folder: Path) -> bool:
    written = extracted = 0
    for path in sorted(folder.glob("*.xml")):
        page = XMLPage(path)
        written += path.read_text(encoding="utf-8").count("<TextLine ")
        extracted += sum(
            min(image.size) > 1 for image, _ in extract_polygons(Image.open(page.imagename), page.to_container())
        )
    print(f"{folder}: {extracted} of {written} lines extracted")
    return 0 < written == extracted


if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[2:]]
    if not paths or sys.argv[1] not in ("load", "time"):
        sys.exit(__doc__)
    if sys.argv[1] == "load":
        sys.exit(sum(not load(folder) for folder in paths))
    model = TorchVGSLModel.load_model(files("kraken") / "blla.mlmodel")
    start = time.perf_counter()
    for scan in paths:
        blla.segment(Image.open(scan), model=model)
    print(f"{(time.perf_counter() - start) / len(paths):.1f} s a page")
