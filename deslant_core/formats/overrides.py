"""The reviewer's overrides: a CSV file, as any spreadsheet saves it."""

import csv
import difflib
import io
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import SettingsError, TextError
from ..settings import Settings
from .decoding import decoded

HEADER = ("page", "slant", "turn", "skip", "accept", "mirror")
#: A name that is close to one of these is taken for a slip. Not so the others: a reviewer may keep a column "accepted".
_SLIPS = frozenset(HEADER[:4])
#: A spreadsheet takes text that begins so for a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"^'(?=\s*[-=+@])")
_ALIASES = {"page_id": "page", "source": "page", "slant_deg": "slant", "quarter_turns": "turn"}
_YES = set("yes y x 1 true skip oui vrai ja wahr waar si sí sì vero verdadero".split())
_NO = {"", "no", "n", "0", "false", "non", "faux", "nein", "falsch", "nee", "onwaar", "falso"}
#: The bound of the setting `slant_deg`, which an override takes the place of.
_STEEPEST_DEG = 70


@dataclass(frozen=True)
class Override:
    """What a reviewer decided about one page."""

    slant_deg: float | None = None
    quarter_turns: int | None = None
    skip: bool = False
    accept: str = ""  # "yes", the start of the accepted scan's SHA-256, or a word that means neither
    mirror: str | None = None  # "yes", "no", or a word that means neither

    @property
    def cells(self) -> dict[str, Any]:
        """The fields that say anything."""
        return {name: value for name, value in vars(self).items() if value != getattr(Override, name)}


@dataclass(frozen=True)
class Sheet:
    """A file's header, its rows as they were typed, and their meaning by `page_name`."""

    header: tuple[str, ...] = HEADER
    rows: tuple[tuple[str, ...], ...] = ()
    overrides: dict[str, Override] = field(default_factory=dict)


def page_name(text: str) -> str:
    """A page id or a source path, in the one spelling by which rows are matched."""
    return unicodedata.normalize("NFC", text.strip().replace("\\", "/"))


def overruled(settings: Settings, override: Override) -> Settings:
    """The settings of a page that has this override."""
    changes: dict[str, object] = {} if override.slant_deg is None else {"slant_deg": override.slant_deg}
    if override.quarter_turns is not None:
        changes |= {"quarter_turns": override.quarter_turns, "orient": False}  # so that a turn of 0 wins too
    if override.mirror in ("yes", "no"):
        changes["mirror"] = override.mirror
    return settings.model_copy(update=changes) if changes else settings


def read_sheet(path: Path, known: Container[str] = (), encoding: str | None = None) -> Sheet:
    """A name that begins with an apostrophe keeps it only if it is `known` so."""
    try:
        return _parse(decoded(path.read_bytes(), path, encoding), path, known)
    except OSError as error:
        raise SettingsError(f"cannot read {path}: {error.strerror}") from error
    except TextError as error:
        raise SettingsError(str(error)) from error


def _parse(text: str, path: Path, known: Container[str]) -> Sheet:
    for separator in ",;\t|":
        try:
            rows = [
                [cell.strip() for cell in row]
                for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
            ]
        except csv.Error as error:
            raise SettingsError(f"{path} is not CSV: {error}") from error
        for start, row in enumerate(rows):  # a title or a "sep=" line may come first
            names = [_ALIASES.get(cell.lower(), cell.lower()) for cell in row]
            if "page" in names and len(set(names) & set(HEADER)) > 1:
                header = tuple(name if name in HEADER else cell for name, cell in zip(names, row, strict=True))
                below = rows[start + 1 :]
                return Sheet(
                    header, tuple(map(tuple, filter(any, below))), _overrides(names, below, start + 2, path, known)
                )
    if text.strip():
        raise SettingsError(f"{path} has no header; its first row should be {','.join(HEADER)}")
    return Sheet()


def _overrides(
    names: list[str], rows: list[list[str]], first: int, path: Path, known: Container[str]
) -> dict[str, Override]:
    for name in set(names) - set(HEADER):  # other columns are the reviewer's own, unless they look like a slip
        if close := difflib.get_close_matches(name, _SLIPS - set(names), 1):
            raise SettingsError(f"{path}: unknown column {name!r} (did you mean {close[0]!r}?)")
    result: dict[str, Override] = {}
    for number, row in enumerate(rows, first):
        cells = dict(zip(names, row, strict=False))
        if not any(row) or (cells.get("page", "").startswith("#") and not any(row[1:])):
            continue
        try:
            if any(row[len(names) :]) or not cells.get("page"):
                raise ValueError("the row does not fit the header; quote a number that has a decimal comma")
            name, override = page_name(cells["page"]), _override(cells)
            name = name if name in known else _FORMULA.sub("", name)
            result[name] = _joined(name, result.get(name, Override()), override)
        except ValueError as error:
            raise SettingsError(f"{path}, row {number}: {error}") from error
    return result


def _joined(name: str, first: Override, second: Override) -> Override:
    """Two rows for one page add up, unless they fill the same column differently."""
    for column, value in second.cells.items():
        if first.cells.get(column, value) != value:
            raise ValueError(f"{name} already has a different row; keep one value in each column")
    return replace(first, **second.cells)


def _override(cells: dict[str, str]) -> Override:
    slant, turn, skip = _number(cells, "slant"), _number(cells, "turn"), cells.get("skip", "").lower()
    if slant is not None and not abs(slant) <= _STEEPEST_DEG:
        raise ValueError(f"slant {cells['slant']!r} is not between -{_STEEPEST_DEG} and {_STEEPEST_DEG} degrees")
    if turn is not None and turn not in range(-3, 4) and turn not in range(-270, 271, 90):
        raise ValueError(f"turn {cells['turn']!r} is not 1, 2 or 3 clockwise quarter turns (or 90, 180, 270)")
    if skip not in _YES | _NO:
        raise ValueError(f"skip {cells['skip']!r} is not yes or no")
    accept = _answer(cells, "accept")
    turns = None if turn is None else int(turn if abs(turn) < 4 else turn / 90) % 4
    return Override(slant, turns, skip in _YES, "" if accept == "no" else accept, _answer(cells, "mirror") or None)


def _answer(cells: dict[str, str], name: str) -> str:
    """Yes, no, or what was typed. A reviewer may have had a column of this name before deslant read it."""
    text = cells.get(name, "").lower()
    return "yes" if text in _YES - {"skip"} else "no" if text and text in _NO else text


def _number(cells: dict[str, str], name: str) -> float | None:
    text = cells.get(name, "")
    try:
        return float(text.replace(",", ".").replace("\u2212", "-").strip("°' ")) if text else None
    except ValueError:
        raise ValueError(f"{name} {text!r} is not a number") from None
