"""From parsed flags to the parameters of a flow."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from deslant.tasks.sources import as_parameter, link_to
from deslant_core.errors import DeslantError
from deslant_core.formats import load_settings
from deslant_core.settings import Settings


def settings_of(arguments: Namespace, **defaults: Any) -> Settings:
    """The settings that a command was given. `defaults` are the command's own."""
    settings = load_settings(arguments.config, {k: v for k, v in vars(arguments).items() if k in Settings.model_fields})
    changes = {k: v for k, v in defaults.items() if k not in settings.model_fields_set}
    if settings.line_model:
        from deslant_core.line_model import load_network

        changes["line_model"] = absolute(Path(settings.line_model))
        load_network(changes["line_model"])  # a bad one is named before a server starts
    if settings.recogniser:
        from deslant_core.recognisers import recogniser_named

        recogniser = recogniser_named(settings.recogniser)
        recogniser.check()
        changes["recogniser"] = recogniser.name
    return settings.model_copy(update=changes)


def require(*locations: Path | str | None) -> None:
    """Name a missing file or an unusable address at once, rather than after a server has started."""
    for location in filter(None, locations):
        if (path := link_to(location).path) and not path.exists():
            raise DeslantError(f"{location} does not exist")


def absolute(location: Path | str | None) -> str | None:
    """A flow parameter that means the same in any working directory."""
    return None if location is None else as_parameter(location)
