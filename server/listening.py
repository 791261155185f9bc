"""Taking a port for this server alone."""

import os
import socket

from brinkwatch.errors import InputError

_ANY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _is_answered(family: int, address: str, port: int) -> bool:
    """Windows and macOS let one program listen on all addresses and another on one, at the same port."""
    with socket.socket(family) as probe:
        probe.settimeout(0.2)
        return probe.connect_ex((_ANY_ADDRESS.get(address, address), port)) == 0


def _bind_alone(listener: socket.socket, address: tuple) -> None:
    if hasattr(socket, "SO_EXCLUSIVEADDRUSE"):
        # On Windows, SO_REUSEADDR would share a port that is in use, and the browser might reach either server.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    elif os.name == "posix":
        # Here it only lets a server start again while its last connections linger.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    if listener.family == socket.AF_INET6:
        listener.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
    listener.bind(address)


def own_port(host: str, port: int) -> socket.socket:
    """A socket bound to a port that nothing else serves."""
    try:
        name = "127.0.0.1" if host == "localhost" else host.strip("[]")
        family, kind, _, _, address = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM)[0]
        listener = socket.socket(family, kind)
    except (OSError, UnicodeError) as error:
        raise InputError(f"Cannot listen on {host}. Give --host one of this machine's addresses.") from error
    try:
        _bind_alone(listener, address)
        # Only after binding, which shows that the address is this machine's.
        if port and _is_answered(family, str(address[0]), port):
            raise OSError(0, "Another program is using it")
    except OSError as error:
        listener.close()
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Choose another with --port.") from error
    return listener
