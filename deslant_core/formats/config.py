"""Settings from a TOML file and from flags."""

import difflib
import json
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import SettingsError, TextError
from ..settings import Settings
from .decoding import decoded, encoding_named


def load_settings(config: Path | None, flags: dict[str, Any]) -> Settings:
    """The defaults, changed by the file, changed by the flags. Every fault is named."""
    values = _read(config, flags.get("encoding")) if config else {}
    _validate(values, f"{config}: ")
    if config and "line_model" in values:
        values["line_model"] = str(config.parent / Path(values["line_model"]).expanduser())
    kind, _, model = values.get("recogniser", "").partition(":")
    if (
        config
        and model
        and (kind in ("builtin", "kraken") or ((config.parent / model).is_dir() and kind == "huggingface"))
    ):
        values["recogniser"] = f"{kind}:{config.parent / Path(model).expanduser()}"
    settings = _validate(values | flags, "")
    encoding_named(settings.encoding or "utf-8")
    return settings


def _read(path: Path, encoding: str | None) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(decoded(path.read_bytes(), path, encoding).splitlines()))
    except TextError as error:
        raise SettingsError(str(error)) from error
    except OSError as error:
        raise SettingsError(f"cannot read {path}: {error.strerror}") from error
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{path} is not valid TOML: {error}") from error


def _validate(values: dict[str, Any], where: str) -> Settings:
    try:
        return Settings.model_validate(values, strict=True)
    except ValidationError as error:
        faults = []
        for fault in error.errors():
            name = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                close = difflib.get_close_matches(name, Settings.model_fields, 1)
                faults.append(f"unknown setting {name!r}" + (f" (did you mean {close[0]!r}?)" if close else ""))
            else:
                faults.append(f"{name} = {json.dumps(fault['input'], default=str)}: {fault['msg'].lower()}")
        raise SettingsError(where + "; ".join(faults)) from error
