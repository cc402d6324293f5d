"""The commands of an administrator: `user`, `worker` and `backup`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dashboard.settings import Settings
from dashboard.terminal.output import print_table, warn
from dashboard.workspace.accounts import Accounts, Role
from dashboard.workspace.database import Database
from dashboard.workspace.jobs import Jobs

user = typer.Typer(name="user", help="Accounts for a hosted instance.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
FromStdin = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input")]


def _accounts() -> Accounts:
    return Accounts(Database(Settings().workspace))


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    return typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)


@user.command("add")
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help="An editor also uploads, deletes and starts studies")] = "viewer",
    from_stdin: FromStdin = False,
) -> None:
    """Add an account. Once there is one, everyone must log in."""
    _accounts().add(name, role, _password(from_stdin))
    print(f"Added the {role} '{name}'.")


@user.command("list")
def list_accounts() -> None:
    """List the accounts."""
    print_table(("Name", "Role"), [(account.name, account.role) for account in _accounts().all()])


@user.command("remove")
def remove(name: Name) -> None:
    """Remove an account, and end its logins, tokens, open links and unfinished jobs."""
    workspace = Settings().workspace
    name = _accounts().named(name).name
    _accounts().remove(name)
    jobs = Jobs(workspace, Database(workspace))
    for job in jobs.active():
        if job.owner == name:
            jobs.end(job.id, "cancelled", "Its owner's account was removed.")
    print(f"Removed '{name}'.")


@user.command("password")
def password(name: Name, from_stdin: FromStdin = False) -> None:
    """Set a new password, and end the account's logins."""
    _accounts().set_password(_accounts().named(name).name, _password(from_stdin))
    print(f"'{name}' has a new password.")


@user.command("role")
def set_role(name: Name, role: Role) -> None:
    """Make an account an editor, or a viewer, which ends its open links."""
    _accounts().set_role(name, role)
    print(f"'{name}' now has the role {role}.")


@user.command("token")
def token(
    name: Name,
    days: Annotated[int, typer.Option(min=1, max=3650, help="How long it lasts")] = 365,
    revoke: Annotated[bool, typer.Option("--revoke", help="End all of the account's tokens instead")] = False,
) -> None:
    """Print a new token for the API, with the account's role."""
    if revoke:
        print(f"Tokens revoked: {_accounts().revoke_tokens(name)}.")
    else:
        print(_accounts().issue(name, "token", days))
        warn("Keep this token: it is not shown again.")


def worker() -> None:
    """Run the queued studies. `serve` starts its own worker."""
    from dashboard.worker.__main__ import main

    main()


def backup(file: Annotated[Path, typer.Argument(metavar="FILE.tar", show_default=False)]) -> None:
    """Archive the library, accounts, links and jobs. The server may be running."""
    from dashboard.workspace.backup import back_up  # It loads the science, which the others here do without.

    print(f"Wrote {file}; items: {back_up(Settings().workspace, file)}.")
