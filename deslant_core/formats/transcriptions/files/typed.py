"""The file that the report saves. Each text says where its line lay, since a run may have renumbered the lines."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from ....errors import TextError


class TypedText(BaseModel):
    """`time` is when it was typed, in milliseconds since 1970."""

    page_id: str
    line_id: str
    sha256: str
    baseline: Annotated[list[tuple[FiniteFloat, FiniteFloat]], Field(min_length=2)]
    text: str
    time: Annotated[int, Field(gt=0, lt=2**63)]


class _File(BaseModel):
    deslant_typed: Literal[1]
    lines: list[TypedText]


def read_typed(text: str, name: str) -> list[TypedText]:
    """From the oldest to the newest."""
    try:
        return sorted(_File.model_validate_json(text).lines, key=lambda line: line.time)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = " ".join(map(str, (*fault["loc"], fault["msg"])))
        raise TextError(f"{name} is no file that this release's report saves, or is damaged: {cause}") from error
