"""Which network addresses a document may lead to."""

from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address

from .links import Reach

_NAT64 = IPv6Network("64:ff9b::/96")
#: Where clouds keep a machine's credentials, outside the link-local ranges.
_METADATA = {ip_address("fd00:ec2::254"), ip_address("100.100.100.200")}


def reach_needed(address: str) -> Reach:
    """How far a document must be trusted to lead here. No remote one leads to a link-local address.

    >>> [reach_needed(own).name for own in ("8.8.8.8", "10.0.0.1", "::ffff:127.0.0.1", "fe80::1")]
    ['PUBLIC', 'PRIVATE', 'PRIVATE', 'LOCAL']
    """
    own = ip_address(address)
    if isinstance(own, IPv6Address):
        own = own.ipv4_mapped or own.sixtofour or (IPv4Address(own.packed[-4:]) if own in _NAT64 else own)
    if own.is_link_local or own.is_multicast or own in _METADATA:
        return Reach.LOCAL
    is_site_local = isinstance(own, IPv6Address) and own.is_site_local
    return Reach.PUBLIC if own.is_global and not (own.is_reserved or is_site_local) else Reach.PRIVATE
