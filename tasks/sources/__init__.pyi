from .access import Link as Link, as_parameter as as_parameter, is_url as is_url, link_to as link_to
from .fetcher import Arrival as Arrival, Fetcher as Fetcher, Wish as Wish
from .names import title_of as title_of
from .opening import listed_by as listed_by, open_source as open_source
from .pruned import bring_back as bring_back, pruned_among as pruned_among
from .source import (
    Contents as Contents,
    Item as Item,
    Member as Member,
    Members as Members,
    Source as Source,
)
from .store import Store as Store, stored_path as stored_path
