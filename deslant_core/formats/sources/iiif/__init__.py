"""IIIF documents: manifests and collections (Presentation 2 and 3), and image services (Image API 1 to 3)."""

from .manifest import Canvas, Collection, Manifest, Painting, read_collection, read_manifest
from .ranges import read_ranges
from .regions import Box
from .service import Piece, Service, read_service, service_in
from .upgrade import CONTEXT, upgraded
from .values import Node, id_of, kind_of_document, many, parse

__all__ = [
    "CONTEXT",
    "Box",
    "Canvas",
    "Collection",
    "Manifest",
    "Node",
    "Painting",
    "Piece",
    "Service",
    "id_of",
    "kind_of_document",
    "many",
    "parse",
    "read_collection",
    "read_manifest",
    "read_ranges",
    "read_service",
    "service_in",
    "upgraded",
]
