"""The server's rules of access: its public names, its proxies, and how people sign in."""

import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from brinkwatch.errors import InputError
from brinkwatch.server.auth.accounts import Accounts

Address = ipaddress.IPv4Address | ipaddress.IPv6Address


def parse_address(text: str | None) -> Address | None:
    try:
        address = ipaddress.ip_address((text or "").strip())
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str) -> bool:
    address = parse_address(host)
    return address.is_loopback if address else host.lower() == "localhost"


@dataclass(frozen=True)
class Access:
    """By default: one analyst on this machine, with no sign-in."""

    accounts: Accounts | None = None
    user_header: str | None = None
    proxies: frozenset[Address] = frozenset()
    origins: frozenset[str] = frozenset()
    """What browsers show in the address bar, as in `https://risk.example.com`."""

    @property
    def needs_sign_in(self) -> bool:
        return bool(self.accounts or self.user_header)

    @property
    def is_behind_tls(self) -> bool:
        return any(origin.startswith("https:") for origin in self.origins)

    def answers_to(self, hostname: str) -> bool:
        return is_loopback(hostname) or any(urlsplit(origin).hostname == hostname for origin in self.origins)

    def is_proxy(self, peer: str | None) -> bool:
        return parse_address(peer) in self.proxies

    def client_address(self, peer: str | None, forwarded_for: str) -> Address | None:
        """Each proxy appends whom it heard from. Entries before the first untrusted one are the client's own claims."""
        client = parse_address(peer)
        for entry in reversed(forwarded_for.split(",")):
            if client not in self.proxies:
                break
            if (earlier := parse_address(entry)) is None:
                break
            client = earlier
        return client


def _origin(url: str) -> str:
    shape = r"(https?)://([a-z0-9.-]+|\[[0-9a-f:]+\])(?::(\d{1,5}))?/?"
    if not (parts := re.fullmatch(shape, url.strip().lower())):
        raise InputError("Give --public-url a scheme and a name with no path, such as https://risk.example.com.")
    scheme, name, port = parts.groups()
    is_usual = port in (None, "443" if scheme == "https" else "80")
    return f"{scheme}://{name}" + ("" if is_usual else f":{port}")


def _proxy(text: str) -> Address:
    if (address := parse_address(text)) is None or address.is_unspecified:
        raise InputError(f"'{text}' is not a proxy's address. Give --trusted-proxy one IP address, such as 127.0.0.1.")
    return address


def access_for(
    host: str,
    workspace: Path,
    users: Path | None = None,
    user_header: str | None = None,
    trusted_proxies: Sequence[str] = (),
    public_urls: Sequence[str] = (),
) -> Access:
    """The rules that the options of `serve` describe. Any mix that would leave the data open is refused."""
    access = Access(
        Accounts(users) if users else None,
        user_header,
        frozenset(map(_proxy, trusted_proxies)),
        frozenset(map(_origin, public_urls)),
    )
    if not access.needs_sign_in and (not is_loopback(host) or access.origins or access.proxies):
        raise InputError(
            f"Serving {'through a proxy' if is_loopback(host) else f'on {host}'} would show your data to other "
            "machines, so it needs sign-in. Add --users FILE, or --user-header with --trusted-proxy; "
            "or serve only this machine, with --host 127.0.0.1."
        )
    if user_header and not access.proxies:
        raise InputError("Anyone can send a header, so --user-header needs --trusted-proxy with your proxy's address.")
    if user_header and not re.fullmatch("[A-Za-z0-9-]+", user_header):
        raise InputError("Give --user-header a name of letters, digits and hyphens, such as X-Forwarded-User.")
    if not is_loopback(host) and not access.origins:
        raise InputError(f"Serving on {host} needs --public-url, the address that people will open.")
    if len({urlsplit(origin).scheme for origin in access.origins}) > 1:
        raise InputError("An http address would expose the sessions of an https one. Use https in every --public-url.")
    if access.accounts:
        access.accounts.check_outside(workspace)
        if not any(user_header or account.password_hash for account in access.accounts.read().values()):
            raise InputError(f"Nobody in {access.accounts.path} can sign in. Add someone with `brinkwatch users add`.")
    return access
