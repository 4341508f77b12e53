"""OCR-D's validator on PAGE files. Run this with the Python of OCR-D's own environment.

with_ocrd.py FOLDER...   check the schema (2019 only), the outlines, the baselines and the texts of every file below
"""

import sys
from pathlib import Path

from ocrd_validators import PageValidator, XsdPageValidator


def errors_of(path: Path) -> list[object]:
    data = path.read_bytes()
    report = PageValidator.validate(filename=str(path), page_textequiv_consistency="strict")
    return [*report.errors, *(XsdPageValidator.validate(data).errors if b"pagecontent/2019" in data else ())]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    failed = False
    for folder in map(Path, sys.argv[1:]):
        paths = sorted(folder.rglob("*.xml"))
        errors = [f"{path.name}: {str(error)[:200]}" for path in paths for error in errors_of(path)]
        shapes = sum(path.read_bytes().count(b"<Coords ") for path in paths)
        print(*errors, f"{folder}: {len(errors)} errors in {len(paths)} files with {shapes} outlines", sep="\n")
        failed |= bool(errors) or not paths
    sys.exit(failed)
