from .ground_truth import Source as Source, set_aside as set_aside
from .line_model.pages import read_pages as read_pages
from .line_model.recipe import train as train
from .line_model.scoring import matched as matched
from .options import Recipe as Recipe
from .recogniser.adapting import adapt as adapt
from .recogniser.recipe import train_recogniser as train_recogniser
