"""What comes back from an eScriptorium export, read by the rules of that program's ALTO importer.

round_trip.py LAYOUT EXPORT   LAYOUT holds the ALTO files that were given, with the stems of their scans
"""

import sys
from pathlib import Path

from lxml import etree


def imported(path: Path) -> dict[str, tuple[str | None, ...]]:
    """The parent, type and text of each region and line, by id."""
    root = etree.parse(path).getroot()
    labels = {tag.get("ID"): tag.get("LABEL") for tag in root.iterfind("{*}Tags/{*}*")}
    found: dict[str, tuple[str | None, ...]] = {}
    for block in root.iterfind("{*}Layout/{*}Page/{*}PrintSpace//{*}TextBlock"):
        for element in (block, *block.iterfind("{*}TextLine")):
            text = " ".join(string.get("CONTENT") for string in element.iterfind("{*}String"))
            kind = labels.get(element.get("TAGREFS", "").split(" ")[0])
            found[element.get("ID")] = None if element is block else block.get("ID"), kind, text
    return found


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    given = same = 0
    for path in sorted(Path(sys.argv[1]).glob("*.xml")):
        before, back = imported(path), Path(sys.argv[2], path.name)
        after = imported(back) if back.exists() else {}
        changed = [name for name in before if after.get(name) != before[name]]
        given, same = given + len(before), same + len(before) - len(changed)
        for name in changed:
            print(f"{path.name}: {name} was {before[name]}, and is {after.get(name)}")
    print(f"{same} of {given} regions and lines came back with their id, parent, type and text")
    sys.exit(same < given or not given)
