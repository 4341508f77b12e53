from .faults import FetchError as FetchError, Stopped as Stopped
from .gateway import Access as Access, Document as Document
from .keys import key_names as key_names, without_keys as without_keys
from .links import Link as Link, Reach as Reach, as_parameter as as_parameter, is_url as is_url, link_to as link_to
from .tokens import home_among as home_among
