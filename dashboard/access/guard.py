"""The one check on every request. A route or callback that has no rule is refused to everyone."""

import ipaddress
from collections.abc import Mapping
from urllib.parse import urlsplit

import flask
import flask_login
from flask import request

from compute.errors import InputError
from compute.formats.limits import FILE_BYTES
from dashboard.caller import Access, Caller
from dashboard.errors import Refusal
from dashboard.services import Services

CALLBACKS = "/_dash-update-component"
ROUTES: dict[str, Access] = {
    "GET /healthz": "stranger",
    "GET /login": "stranger",
    "POST /login": "stranger",
    "POST /logout": "stranger",
    "GET /s/<id>": "stranger",
    "GET /assets/<path:filename>": "stranger",
    "GET /": "link",
    "GET /<path:path>": "link",
    "GET /_favicon.ico": "link",
    "GET /help/": "link",
    "GET /help/<path:name>": "link",
    "GET /_dash-layout": "link",
    "GET /_dash-dependencies": "link",
    "GET /_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": "link",
    "DELETE /tickets/<ticket>": "link",
    "GET /download/item": "viewer",
    "GET /download/study-table.csv": "viewer",
    "PUT /library/upload/<draft>": "editor",
    "GET /api/v1/openapi.json": "viewer",
    "GET /api/v1/models": "viewer",
    "GET /api/v1/observations": "viewer",
    "GET /api/v1/studies": "viewer",
    "POST /api/v1/sample": "viewer",
    "POST /api/v1/section": "viewer",
    "POST /api/v1/column": "viewer",
    "POST /api/v1/forward": "viewer",
    "POST /api/v1/misfit": "viewer",
    "GET /api/v1/jobs": "viewer",
    "GET /api/v1/jobs/<id>": "viewer",
    "POST /api/v1/jobs": "editor",
    "POST /api/v1/jobs/<id>/cancel": "editor",
}
BODY_BYTES = 8_000_000
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")


def route_access(method: str, rule: str) -> Access | None:
    """A page's download shows a view, and so is open to whoever may see the view."""
    if method == "HEAD":
        method = "GET"
    key = f"{method} {rule}"
    if key in ROUTES:
        return ROUTES[key]
    return "link" if key.startswith("GET /download/") else None


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _host_name(host: str) -> str:
    """Without the port, or the brackets of an IPv6 address."""
    if not host.endswith("]"):
        host = host.rsplit(":", 1)[0]
    return host.strip("[]").lower()


class Guard:
    """``hosted`` says that other machines may reach the server."""

    def __init__(self, services: Services, callbacks: Mapping[str, Access], hosted: bool) -> None:
        self._services = services
        self._settings = services.settings
        self._address = urlsplit(self._settings.url or "")
        self.callbacks = callbacks
        self._hosted = hosted or bool(self._settings.url or self._settings.proxies)
        self._has_had_accounts = False
        if self._hosted and not self._needs_login() and not self._settings.public:
            raise InputError(
                "Mohoscope will not serve other machines without an account: add one with `mohoscope user "
                "add NAME --role editor`, or set MOHOSCOPE_PUBLIC=true to let anyone look."
            )

    def check(self) -> None:
        """Leaves the ``caller``, and the ``access`` that the request needed, in ``flask.g``."""
        self._check_host()
        self._check_site()
        caller = self._identify()
        flask.g.caller = caller
        if request.url_rule is None:
            return  # Flask answers 404 or 405.
        needed = route_access(request.method, request.url_rule.rule)
        is_upload = request.method == "PUT" and needed == "editor"
        request.max_content_length = FILE_BYTES + 1 if is_upload else BODY_BYTES
        if request.url_rule.rule == CALLBACKS:
            needed = self._callback_access() if caller.may("link") else "link"
        if needed is None or not caller.may(needed):
            raise self._refusal(caller, needed)
        flask.g.access = needed

    def _needs_login(self) -> bool:
        """Removing the last account does not throw a running server open."""
        self._has_had_accounts = self._has_had_accounts or bool(self._services.accounts.all())
        return self._has_had_accounts

    def _check_host(self) -> None:
        """Stops a name that was pointed at this machine."""
        host = _host_name(request.host)
        is_private = not self._hosted and not self._needs_login()
        is_forwarded = any(name in request.headers for name in _PROXY_HEADERS)
        if is_private and (is_forwarded or not is_loopback(host)):
            raise Refusal(
                "Without accounts, Mohoscope answers only at localhost: open it there, or add one.", 403
            )
        if self._address.hostname and host != self._address.hostname and not is_loopback(host):
            raise Refusal("This is not the instance's address: use the one in MOHOSCOPE_URL.", 403)

    def _check_site(self) -> None:
        """Stops other sites' pages, though not their links."""
        origin = request.headers.get("Origin")
        own_hosts = (request.host, self._address.netloc or None)
        has_foreign_origin = origin is not None and origin.partition("://")[2] not in own_hosts
        is_from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_visit = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
        if has_foreign_origin or (is_from_elsewhere and not is_visit):
            raise Refusal("This request came from another site: open Mohoscope itself.", 403)

    def _identify(self) -> Caller:
        if request.authorization and request.authorization.type == "bearer":
            return self._holder_of_token(request.authorization.token or "")
        if not self._needs_login():
            return Caller("viewer" if self._settings.public else "editor")
        if flask_login.current_user.is_authenticated:
            account = flask_login.current_user.account
            return Caller(account.role, account.name)
        return self._holder_of_links()

    def _holder_of_token(self, token: str) -> Caller:
        account = self._services.accounts.holder(token, "token")
        if account is None:
            raise Refusal(
                "The token is unknown, expired or revoked: make one with `mohoscope user token`.", 401
            )
        return Caller(account.role, account.name)

    def _holder_of_links(self) -> Caller:
        """The cookie lists the latest first, and the latest one's names count."""
        followed = map(self._services.links.find, flask.session.get("links", ()))
        links = [link for link in followed if link]
        if not links:
            return Caller("stranger")
        items: dict[str, str] = {}
        for link in reversed(links):
            items |= link.items
        return Caller("link", items=items)

    def _callback_access(self) -> Access | None:
        # Dash would unpack an encoded body, and so might run another callback than the one checked here.
        body = None if request.content_encoding else request.get_json(silent=True)
        output = body.get("output") if isinstance(body, dict) else None
        return self.callbacks.get(output) if isinstance(output, str) else None

    def _refusal(self, caller: Caller, needed: Access | None) -> Refusal:
        if caller.role == "stranger":
            return Refusal("Log in first, or send a token as `Authorization: Bearer TOKEN`.", 401)
        if needed is None:
            return Refusal("This request is not one that Mohoscope allows: reload the page.", 403)
        if caller.role == "link":
            return Refusal("A shared link only shows its view: log in to do more.", 403)
        if not caller.name:
            return Refusal("This instance is read-only: run Mohoscope yourself to do this.", 403)
        return Refusal("Only an editor may do this: ask whoever runs this instance.", 403)
