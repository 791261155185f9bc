"""Limits on wrong passwords, for each account and for each address."""

import ipaddress
import math
import threading
import time
from collections.abc import Callable, Hashable

from brinkwatch.server.auth.access import Address

WINDOW_SECONDS = 15 * 60
TRIES_PER_ACCOUNT = 5
TRIES_PER_ADDRESS = 20


def _network(address: Address | None) -> Hashable:
    """One IPv6 machine can use any address of its /64."""
    return ipaddress.ip_network((address, 64), strict=False) if address and address.version == 6 else address


class GuessLimit:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._tries: list[tuple[float, Hashable, Hashable]] = []
        self._lock = threading.Lock()

    def seconds_to_wait(self, account: Hashable, address: Address | None) -> int:
        """0 allows a try, and counts it as wrong until `forgive`, so that tries sent together gain nothing."""
        with self._lock:
            now, network = self._clock(), _network(address)
            self._tries = [one for one in self._tries if one[0] > now - WINDOW_SECONDS]
            on_account = [when for when, whose, _ in self._tries if whose == account]
            from_address = [when for when, _, where in self._tries if where == network]
            limits = ((on_account, TRIES_PER_ACCOUNT), (from_address, TRIES_PER_ADDRESS))
            if blocking := [times[-most] for times, most in limits if len(times) >= most]:
                return math.ceil(max(blocking) + WINDOW_SECONDS - now)
            self._tries.append((now, account, network))
            return 0

    def forgive(self, account: Hashable, address: Address | None) -> None:
        """After the right password. Tries on other accounts, or from elsewhere, still count."""
        with self._lock:
            self._tries = [one for one in self._tries if one[1:] != (account, _network(address))]
