"""What `deslant train` was asked for."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Recipe:
    """`start` is the model to fine-tune; None is the shipped one. `set_aside` holds patterns of scans' names."""

    from_scratch: bool = False
    start: str | None = None
    steps: int | None = None
    seed: int = 0
    fonts: tuple[Path, ...] = ()
    partly_labelled: tuple[str, ...] = ()
    threads: int = 1
    rate: float | None = None
    set_aside: tuple[str, ...] = ()
    upright: tuple[Path, ...] = ()  # scans in other scripts, without lines
    keep_lines: bool = False  # learn all else, and leave the baselines as they are
