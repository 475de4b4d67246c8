"""Who counts as one client, and how much one client may ask.

Each rate belongs to one client, so using it up stops nobody else. All are wide enough for a class
behind one address.
"""

import ipaddress
import math
import re
import time
from enum import Enum

from limits import parse_many
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from robot.web import RefusalError

LOG_MEGABYTES = 5
BYTES_A_UNIT = 64 << 10
"""A larger log counts as several against a rate."""


class Rate(Enum):
    REQUESTS = "3000/minute"
    CHECKS = "1200/minute"
    UPLOADS = "150/hour; 600/day"
    ENTRY_REQUESTS = "100/hour; 300/day"


class RateLimits:
    def __init__(self) -> None:
        self._limiter = FixedWindowRateLimiter(MemoryStorage())
        self._rates = {rate: parse_many(rate.value) for rate in Rate}

    def count(self, rate: Rate, client: str, size: int = 0) -> None:
        """Count one request of `size` bytes. Raises RefusalError if it is past the rate.

        A refused request is not counted, so one large log that does not fit leaves room for the
        small logs of classmates.
        """
        limits, cost = self._rates[rate], 1 + size // BYTES_A_UNIT
        for limit in limits:
            if not self._limiter.test(limit, rate.name, client, cost=cost):
                reset = self._limiter.get_window_stats(limit, rate.name, client).reset_time
                seconds = max(1, math.ceil(reset - time.time()))
                minutes = math.ceil(seconds / 60)
                raise RefusalError(429, "too-often", retry_after=seconds, minutes=minutes)
        for limit in limits:
            self._limiter.hit(limit, rate.name, client, cost=cost)


def client_of(address: str | None) -> str:
    """Return the client that an IP address belongs to: itself, or for IPv6 its /64.

    One subscriber has a whole /64. Some proxies add a port, which is left out.
    """
    with_port = re.fullmatch(r"(\[.*\]|[0-9.]+):[0-9]+", address or "")
    try:
        ip = ipaddress.ip_address((with_port[1] if with_port else address or "").strip("[]"))
    except ValueError:
        return "unknown"
    if isinstance(ip, ipaddress.IPv6Address):
        return str(ip.ipv4_mapped or ipaddress.ip_network((int(ip), 64), strict=False))
    return str(ip)
