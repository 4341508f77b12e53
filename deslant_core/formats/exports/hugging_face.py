"""A Parquet file for Hugging Face `datasets`."""

from ..dataset import write_dataset
from .destination import single_file
from .request import Request
from .samples import samples_of


def export_dataset(request: Request) -> int:
    """Returns the number of images."""
    with single_file(request) as temporary:
        return write_dataset(temporary, samples_of(request, "parquet"))
