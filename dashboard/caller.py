"""The caller of the current request."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

import flask

# The least that a caller must be: anyone, the holder of a share link, a viewer, or an editor.
Access = Literal["stranger", "link", "viewer", "editor"]


@dataclass(frozen=True)
class Caller:
    """``name`` is empty without an account. ``items`` are a link holder's: their names by id."""

    role: Access
    name: str = ""
    items: Mapping[str, str] = field(default_factory=dict)

    def may(self, access: Access) -> bool:
        return get_args(Access).index(self.role) >= get_args(Access).index(access)


def caller() -> Caller:
    return flask.g.get("caller", Caller("stranger"))


def visitor() -> str:
    """Whose share a request counts against: an account's, or else an address's."""
    return caller().name or f"from {flask.request.remote_addr}"
