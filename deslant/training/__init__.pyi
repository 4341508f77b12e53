from .recipe import Recipe as Recipe, train as train
from .scoring import matched as matched
from .sources import Source as Source, read_pages as read_pages, set_aside as set_aside
