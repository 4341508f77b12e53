"""What the flows' parameters have in common."""

import os
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from prefect.runtime import flow_run
from pydantic import BeforeValidator

from deslant.tasks.output import readable
from deslant.tasks.sources import is_url, title_of


def _as_text(value: object) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


if TYPE_CHECKING:
    Location: TypeAlias = str | os.PathLike[str]
else:
    #: Callers may give a `Path`. A deployment's schema, and so its form in the UI, still has one plain text.
    Location = Annotated[str, BeforeValidator(_as_text)]


def named_for(parameter: str) -> Any:
    """Name a flow run for the folder or the address that one of its parameters gives."""

    def name() -> str:
        given = flow_run.parameters[parameter]
        return readable(title_of(given) if is_url(given) else os.path.basename(os.path.realpath(given))) or "root"

    return name
