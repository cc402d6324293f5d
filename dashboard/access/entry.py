"""The ways in and out: the login form, logging out, and short links."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta

import flask
import flask_login
from flask import request, session
from flask.sessions import SecureCookieSessionInterface
from flask.typing import ResponseReturnValue

from dashboard import services
from dashboard.caller import caller
from dashboard.errors import Refusal
from dashboard.ui.plain_page import plain_page
from dashboard.workspace.accounts import LONGEST_PASSWORD, Account

routes = flask.Blueprint("entry", __name__)

_LOGIN_DAYS = 14
_LINKS_HELD = 10
_THROTTLE_SECONDS = 600


@dataclass(eq=False)
class _Login(flask_login.UserMixin):
    """Its id is a key that the server can end, and not the account's name."""

    id: str
    account: Account


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: flask.Flask) -> bool:
        return request.is_secure or super().get_cookie_secure(app)


def install(server: flask.Flask, instance: services.Services) -> None:
    server.secret_key = secret = instance.accounts.secret_key()
    server.session_interface = _Cookies()
    server.config.update(
        # Instances on one host share its cookies, whatever their ports.
        SESSION_COOKIE_NAME=f"mohoscope-{hashlib.sha256(secret.encode()).hexdigest()[:8]}",
        SESSION_COOKIE_PATH=instance.settings.prefix or "/",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=(instance.settings.url or "").startswith("https:"),
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=timedelta(days=_LOGIN_DAYS),
    )
    manager = flask_login.LoginManager(server)
    manager.session_protection = None
    manager.user_loader(
        lambda key: (account := instance.accounts.holder(key, "login")) and _Login(key, account)
    )
    server.register_blueprint(routes)


def _form(sentence: str = "") -> str:
    token = session.setdefault("csrf_token", secrets.token_hex(16))
    return plain_page(sentence, token)


def _redirect(address: str) -> ResponseReturnValue:
    """To a page of this instance, and never to another site."""
    is_own = address[:1] == "/" and address[1:2] != "/" and address.isprintable() and "\\" not in address
    return flask.redirect(request.script_root + (address if is_own else "/"), 303)


@routes.get("/login")
def login_form() -> ResponseReturnValue:
    return _redirect(request.args.get("next", "/")) if caller().may("viewer") else _form()


@routes.post("/login")
def log_in() -> ResponseReturnValue:
    instance = services.current()
    name = request.form.get("username", "").strip()[:100]
    expected = session.get("csrf_token")
    if not expected or not secrets.compare_digest(
        expected.encode(), request.form.get("csrf_token", "").encode()
    ):
        return _form("The form had expired, or cookies are off: try again."), 400
    # The tight limit is on a name from one address, so that a stranger cannot easily lock its owner out.
    attempt = f"login {name.casefold()} from {request.remote_addr}"
    limits = {attempt: 5, f"login from {request.remote_addr}": 100, f"login as {name.casefold()}": 100}
    try:
        for key, most in limits.items():
            instance.rates.spend(key, most, _THROTTLE_SECONDS, "attempts to log in")
    except Refusal as refusal:
        return _form(str(refusal)), refusal.status, {"Retry-After": str(refusal.wait)}
    account = instance.accounts.verify(name, request.form.get("password", "")[: LONGEST_PASSWORD + 1])
    if account is None:
        return _form("The name or the password is wrong."), 401
    instance.rates.forget(attempt)
    session.clear()
    session.permanent = True
    flask_login.login_user(_Login(instance.accounts.issue(account.name, "login", _LOGIN_DAYS), account))
    return _redirect(request.args.get("next", "/"))


@routes.post("/logout")
def log_out() -> ResponseReturnValue:
    login = flask_login.current_user
    key = login.id if login.is_authenticated else None
    session.clear()  # First, so that this browser is logged out whatever fails.
    if key:
        services.current().accounts.end(key)
    return _redirect("/login")


@routes.get("/s/<id>")
def follow(id: str) -> ResponseReturnValue:
    link = services.current().links.find(id)
    if link is None:
        sentence = "This link has expired, was revoked or is mistyped: ask its sender for a new one."
        return plain_page(sentence), 404
    if link.is_open:
        held = [other for other in session.get("links", ()) if other != id]
        session["links"] = [id, *held][:_LINKS_HELD]
    elif not caller().may("viewer"):
        return flask.redirect(flask.url_for("entry.login_form", next=request.path), 303)
    return _redirect(link.address)
