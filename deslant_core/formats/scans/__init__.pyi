from .kinds import EXTENSIONS as EXTENSIONS, READ_VERSION as READ_VERSION, Frame as Frame, kind_of as kind_of
from .orientation import squared as squared
from .reading import (
    check_frame as check_frame,
    is_plain as is_plain,
    list_frames as list_frames,
    read_frame as read_frame,
)
