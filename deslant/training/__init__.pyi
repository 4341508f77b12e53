from .line_model.recipe import Recipe as Recipe, train as train
from .line_model.scoring import matched as matched
from .line_model.sources import Source as Source, read_pages as read_pages, set_aside as set_aside
