"""A Parquet file for Hugging Face `datasets`."""

from ..atomic import replacing
from ..dataset import write_dataset
from .request import Request
from .samples import samples_of


def export_dataset(request: Request) -> int:
    """Returns the number of images."""
    with replacing(request.target) as temporary:
        return write_dataset(temporary, samples_of(request))
