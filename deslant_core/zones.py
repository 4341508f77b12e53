"""The zones of a page, by the names of the SegmOnto vocabulary."""

MAIN, MARGIN, NUMBERING = "MainZone", "MarginTextZone", "NumberingZone"
RUNNING_TITLE, QUIRE_MARKS, TABLE = "RunningTitleZone", "QuireMarksZone", "TableZone"
#: Those that the model tells apart.
FOUND = (MAIN, MARGIN, NUMBERING, RUNNING_TITLE, QUIRE_MARKS)
SEGMONTO = (
    *FOUND, TABLE, "CustomZone", "DamageZone", "DigitizationArtefactZone", "DropCapitalZone", "GraphicZone",
    "MusicZone", "SealZone", "StampZone", "TitlePageZone",
)  # fmt: skip
