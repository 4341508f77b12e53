"""The layouts and overrides that an output folder is made with. A run that names none takes the earlier ones."""

import os
from collections.abc import Collection, MutableMapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from deslant_core.errors import DeslantError, SettingsError

Forgettable = Literal["layout", "overrides"]
_USUAL_OVERRIDES = "overrides.csv"


@dataclass(frozen=True)
class Inputs:
    """What people gave for a run. `mets_layout` is the setting."""

    layout: Path | None
    overrides: Path | None
    mets_layout: str | None

    def remember(self, out: Path, facts: MutableMapping[str, str]) -> None:
        """Paths inside the output folder move with it."""
        for name, value in vars(self).items():
            if value is None:
                facts.pop(name, None)
            else:
                is_inside = isinstance(value, Path) and value.is_relative_to(out)
                facts[name] = os.fspath(value.relative_to(out) if is_inside else value)


def inputs_of(out: Path, facts: MutableMapping[str, str], given: Inputs, forget: Collection[Forgettable]) -> Inputs:
    """Those that were `given`, or else the remembered ones, but for those that the user says to `forget`."""

    def recalled(name: Forgettable) -> Path | None:
        if name in forget or name not in facts:
            return None
        if not (path := out / facts[name]).exists():
            raise DeslantError(
                f"{out} was made with the {name} in {path}, which is not there; put it back, name its new place "
                f"with --{name}, or go on without it with --forget {name}"
            )
        return path

    usual, overrides = out / _USUAL_OVERRIDES, given.overrides or recalled("overrides")
    if not given.overrides and overrides and overrides != usual and _is_newer(usual, out / "run.json"):
        raise SettingsError(f"{out} was made with {overrides}, and now has {usual} too; choose one with --overrides")
    return Inputs(
        given.layout or recalled("layout"),
        overrides or (usual if usual.exists() else None),
        given.mets_layout or (None if "layout" in forget else facts.get("mets_layout")),
    )


def _is_newer(path: Path, other: Path) -> bool:
    return path.exists() and other.exists() and path.stat().st_mtime_ns > other.stat().st_mtime_ns
