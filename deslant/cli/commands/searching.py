"""`deslant search`."""

import json
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from deslant_core.errors import SettingsError
from deslant_core.formats import page_rows
from deslant_core.formats.transcriptions import Hit, hits
from deslant_core.text import folded

from .results import collections_in, tame


def search(arguments: Namespace) -> int:
    """The best hits of a collection or an archive, each with the link to its line image in the report."""
    if not folded(query := " ".join(arguments.words)).split():
        raise SettingsError(f"{query!r} has no letter or digit to search for")
    found = [(out, hit) for out in collections_in(arguments.out) for hit in hits(out, query, exact=arguments.exact)]
    best = sorted(found, key=lambda own: (own[1].wrong, -own[1].confidence))[: arguments.most]
    titles = {
        (out, row.page_id): (row.label, row.source, row.frame)
        for out in {out for out, _ in best}
        for row in page_rows(out, {hit.page_id for _, hit in best})
    }
    entries = [_entry(out, hit, *titles.get((out, hit.page_id), (None, hit.page_id, 0))) for out, hit in best]
    if arguments.json:
        print(json.dumps(entries, indent=2))
        return 0
    for own in entries:
        place = f"{own['collection']}/" * (own["collection"] != arguments.out.name) + own["source"]
        place += f", frame {own['frame']}" * bool(own["frame"]) + f" ({own['label']})" * bool(own["label"])
        print(f"{tame(place)}{' (similar)' * bool(own['wrong'])}: {tame(own['text'])}")
        print(f"  {own['view'] or 'This text has lost its line.'}")
    print(
        f"Lines found: {len(found)}"
        + f"; these are the best {len(best)}, and --most shows more" * (len(best) < len(found))
    )
    return 0


def _entry(out: Path, hit: Hit, label: str | None, source: str, frame: int) -> dict[str, Any]:
    view = (out.resolve() / "report" / "pages" / f"{hit.page_id}.html").as_uri()
    return asdict(hit) | {
        "collection": out.name,
        "source": source,
        "frame": frame,
        "label": label,
        "image": hit.line_id and str(out / "lines" / hit.page_id / f"{hit.line_id}.png"),
        "view": hit.line_id and f"{view}#{hit.line_id}",
    }
