"""The documents that list scans: IIIF and METS. They know no network. `formats` offers them."""
