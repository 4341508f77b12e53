from .exporting import export as export
from .images import compare as compare, image as image
from .monitoring import status as status
from .results import prune as prune, report as report
from .running import archive as archive, demo as demo, run as run, warm as warm
from .searching import search as search
from .serving import serve as serve, ui as ui
from .training import adapt as adapt, train as train
from .transcriptions import score as score, text as text
