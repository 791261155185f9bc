"""`brinkwatch users`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brinkwatch.commands._options import tell
from brinkwatch.errors import InputError

if TYPE_CHECKING:
    from brinkwatch.server.auth.accounts import Account

Name = Annotated[str, typer.Argument(metavar="NAME")]
UsersFile = Annotated[
    Path,
    typer.Option("--users", metavar="FILE", envvar="BRINKWATCH_USERS", help="The users file, outside a workspace."),
]


class Role(StrEnum):
    EDITOR = "editor"
    READ_ONLY = "read-only"


def _new_password_hash() -> str:
    """Never an argument, which other users of the machine could see."""
    from brinkwatch.server.auth.accounts import hashed

    if sys.stdin.isatty():
        return hashed(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return hashed(sys.stdin.readline().rstrip("\r\n"))


@contextmanager
def _editing(users: Path, typed: str, is_new: bool = False) -> Iterator[tuple[dict[str, "Account"], str]]:
    from brinkwatch.data.workspace import default_folder
    from brinkwatch.server.auth.accounts import LONGEST_NAME, Accounts, account_name, is_usable_name

    file, name = Accounts(users), account_name(typed)
    file.check_outside(default_folder())
    if not is_usable_name(name):
        raise InputError(f"Give a name of 1 to {LONGEST_NAME} printable characters, with no comma.")
    with file.editing() as accounts:
        if is_new and name in accounts:
            raise InputError(f"{name} already has an account. Change it with `brinkwatch users password` or `role`.")
        if not is_new and name not in accounts:
            raise InputError(f"{name} has no account in {file.path}. See the names with `brinkwatch users list`.")
        yield accounts, name


def add(
    name: Name,
    users: UsersFile,
    role: Annotated[Role, typer.Option(help="An editor can import and save.")] = Role.EDITOR,
    no_password: Annotated[bool, typer.Option("--no-password", help="For someone whom a proxy signs in.")] = False,
) -> None:
    """Add an account. The password is asked for, or read from standard input."""
    from brinkwatch.server.auth.accounts import Account

    account = Account(role is Role.EDITOR, None if no_password else _new_password_hash())
    with _editing(users, name, is_new=True) as (accounts, name):
        accounts[name] = account
    tell(f"Added {name} ({role}).")


def password(name: Name, users: UsersFile) -> None:
    """Set a new password. This unlocks the account and ends its sessions."""
    password_hash = _new_password_hash()
    with _editing(users, name) as (accounts, name):
        accounts[name] = replace(accounts[name], password_hash=password_hash)
    tell(f"Changed the password of {name}.")


def role(name: Name, role: Role, users: UsersFile) -> None:
    """Change what an account may do."""
    with _editing(users, name) as (accounts, name):
        accounts[name] = replace(accounts[name], can_write=role is Role.EDITOR)
    tell(f"The role of {name} is now {role}.")


def remove(name: Name, users: UsersFile) -> None:
    """Remove an account, and end its sessions."""
    with _editing(users, name) as (accounts, name):
        del accounts[name]
    tell(f"Removed {name}.")


def show(users: UsersFile) -> None:
    """List each account and its role."""
    from brinkwatch.server.auth.accounts import Accounts

    for name, account in Accounts(users).read().items():
        print(name, Role.EDITOR if account.can_write else Role.READ_ONLY, sep="\t")


def register(cli: typer.Typer) -> None:
    users = typer.Typer(help="Manage who may sign in to a team's server.", rich_markup_mode=None)
    for command in (add, password, role, remove):
        users.command()(command)
    users.command("list")(show)
    cli.add_typer(users, name="users")
