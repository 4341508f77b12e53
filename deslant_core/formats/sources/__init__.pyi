from . import iiif as iiif, mets as mets
