import io
import re
import time

import pytest

from compute.earth import catalogue
from compute.errors import InputError
from dashboard.access.guard import CALLBACKS, ROUTES, route_access
from dashboard.app import create_app
from dashboard.settings import Settings
from dashboard.shell import frame
from dashboard.workspace.bookmarks import Bookmarks
from dashboard.workspace.database import Database
from tests.hosting.rig import PASSWORD, callback_body

# Written out here, and not taken from the guard, so that loosening a rule fails a test.
FOR_STRANGERS = r"GET /(healthz|login|s/.*|assets/.*)|POST /(login|logout)"
FOR_LINKS = r"GET /(|<path:path>|_favicon.ico|_dash-(layout|dependencies|component-suites.*))"
FOR_LINKS += r"|GET /download/(?!item|study).*|DELETE /tickets/.*|GET /help/.*"
FOR_VIEWERS = r"GET /(download|api)/.*|POST /api/v1/(sample|section|column|forward|misfit)"
WRITING = ("save", "delete", "remove", "restore", "rename", "empty", "start", "revoke", "open_link", "act")


def call(client, mark, **values):
    dependencies = client.get("/_dash-dependencies").json
    values = {
        key.replace("_", "-") if key.startswith("share") else key: value for key, value in values.items()
    }
    body = callback_body(dependencies, lambda d: mark in d["output"] or mark == d["inputs"][0]["id"], values)
    return client.post(CALLBACKS, json=body)


def open_link(editor, query="?model=shown&field=moho", path="/"):
    answer = call(editor, "share-opened", share_opened={"path": path, "query": query}, share_days=7)
    return re.search(r"/s/\w+", answer.json["sideUpdate"]["share-link"]["children"])[0]


@pytest.fixture
def holder(app, accounts, library, log_in):
    client = app.server.test_client()
    client.link = open_link(log_in("editor"))
    assert client.get(client.link).location == "/?model=shown&field=moho"
    return client


def is_refused(response):
    return response.status_code in (401, 403) or (
        response.status_code == 302 and "/login" in response.location
    )


def test_every_route_as_a_stranger_a_link_holder_and_a_viewer(app, holder, log_in):
    clients = {"stranger": app.server.test_client(), "link": holder, "viewer": log_in("viewer")}
    allowed = {"stranger": FOR_STRANGERS, "link": f"{FOR_STRANGERS}|{FOR_LINKS}"}
    allowed["viewer"] = f"{allowed['link']}|{FOR_VIEWERS}"
    for endpoint in app.server.view_functions:
        app.server.view_functions[endpoint] = lambda **_: "reached"
    walked = set()
    for rule in app.server.url_map.iter_rules():
        path = re.sub(r"<[^>]*>", "x", re.sub(r"<any\((\w+)[^>]*>", r"\1", rule.rule))
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            walked.add(key := f"{method} {rule.rule}")
            assert route_access(method, rule.rule) or rule.rule in (CALLBACKS, "/_reload-hash"), (
                f"{key} has no rule"
            )
            for role, client in clients.items():
                response = client.open(path, method=method)
                assert (response.text == "reached") == bool(re.fullmatch(allowed[role], key)), (role, key)
                assert response.text == "reached" or is_refused(response), (role, key)
    assert set(ROUTES) <= walked


def test_every_callback_as_a_stranger_a_link_holder_and_a_viewer(app, holder, log_in):
    clients = {"stranger": app.server.test_client(), "link": holder, "viewer": log_in("viewer")}
    declared = [callback for part in (frame, *frame.PAGES) for callback in part.callbacks.on_server]
    on_server = [key for key, entry in app.callback_map.items() if "callback" in entry]
    assert len(on_server) == len(declared) > 40, "two callbacks share a name, and so a rule"
    app.server.view_functions[CALLBACKS] = lambda: "reached"
    reaches = {"stranger": (), "link": ("link",), "viewer": ("link", "viewer")}
    for key, callback in zip(on_server, declared, strict=True):
        name = callback.function.__name__
        assert app.callback_map[key]["callback"].__name__ == name
        assert callback.access == "editor" or not re.match(rf"({'|'.join(WRITING)})(_|$)", name), name
        for role, client in clients.items():
            response = client.post(CALLBACKS, json={"output": key})
            assert (response.text == "reached") == (callback.access in reaches[role]), (role, name)


def test_what_has_no_rule_is_refused_even_to_an_editor(app):
    app.server.add_url_rule("/forgotten", "forgotten", lambda: "secret")
    client = app.server.test_client()
    assert client.get("/forgotten").status_code == 403
    for body in ({"output": "unknown.children"}, {"output": ["page.children"]}, []):
        assert client.post(CALLBACKS, json=body).status_code == 403
    encoded = client.post(CALLBACKS, json={"output": "page.children"}, headers={"Content-Encoding": "gzip"})
    assert encoded.status_code == 403


def test_a_link_opens_its_own_items_and_no_others(holder, library, workspace):
    Bookmarks(workspace).save("profiles", "Unpublished line", "5,46 8,45")
    page = call(holder, "page.children", address="/?model=shown").text
    assert "Title of shown" in page and "Title of moho" not in page and "Unpublished" not in page
    assert "needs an account" in call(holder, "page.children", address="/library").text
    assert holder.get("/download/column.csv?model=shown").status_code == 200
    refused = holder.get("/download/column.csv?model=moho")
    assert refused.status_code == 400 and "nothing called" in refused.text
    library.rename("shown", "renamed")
    library.save(catalogue.model("prem"), "shown", title="A later secret")
    assert "later secret" not in call(holder, "page.children", address="/?model=shown").text
    assert holder.get("/download/column.csv?model=shown").status_code == 200


def test_no_page_carries_another_callers_name(app, accounts, log_in):
    assert "editor" in log_in("editor").get("/_dash-layout").text
    assert not any("editor" in log_in("viewer").get(path).text for path in ("/", "/_dash-layout"))


def test_a_link_opens_the_reference_of_its_view(app, accounts, library, log_in):
    link = open_link(log_in("editor"), "?model=shown&reference=moho").removeprefix("/s/")
    assert sorted(app.server.extensions["mohoscope"].links.find(link).items.values()) == ["moho", "shown"]


@pytest.mark.parametrize("ending", ["revoked", "expired", "owner removed", "owner demoted"])
def test_a_link_ends_for_those_who_have_followed_it(app, holder, accounts, monkeypatch, ending):
    assert holder.get("/").status_code == 200
    if ending == "revoked":
        app.server.extensions["mohoscope"].links.revoke(holder.link.removeprefix("/s/"))
    elif ending == "expired":
        later = time.time() + 8 * 86400
        monkeypatch.setattr(time, "time", lambda: later)
    elif ending == "owner removed":
        accounts.remove("editor")
    else:
        accounts.set_role("editor", "viewer")
        accounts.set_role("editor", "editor")
    assert is_refused(holder.get("/"))
    assert "expired" in holder.get(holder.link).text


def test_the_links_of_an_editor_whom_the_release_demoted_are_ended(accounts, holder, workspace):
    Database(workspace).change("UPDATE accounts SET role = 'viewer'")
    assert is_refused(holder.get("/"))
    accounts.set_role("editor", "editor")
    assert is_refused(holder.get("/"))


def test_a_short_link_grants_nothing_and_survives_the_login(app, accounts, log_in):
    answer = call(
        log_in("viewer"), "share-link.children", share_address={"path": "/misfit", "query": "?models=prem"}
    )
    link, stranger = (
        re.search(r"/s/\w+", answer.json["response"]["share-link"]["children"])[0],
        app.server.test_client(),
    )
    query = stranger.get(link).location.removeprefix("/login")
    assert is_refused(stranger.get("/misfit"))
    assert log_in("viewer", client=stranger, query=query).answer.location == link
    assert stranger.get(link).location == "/misfit?models=prem"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example:8050"},
        {"Origin": "https://other.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
)
def test_another_site_cannot_drive_a_private_instance(app, headers):
    client = app.server.test_client()
    assert client.get("/api/v1/models", headers=headers).status_code == 403
    assert client.put(f"/library/upload/{'0' * 32}?name=a", data=b"1", headers=headers).status_code == 403


def test_a_private_instance_needs_no_login(app):
    client = app.server.test_client()
    for host in ("localhost", "127.0.0.1:8050", "[::1]:8050", "[::1]"):
        assert client.get("/", headers={"Host": host, "Origin": f"http://{host}"}).status_code == 200
    assert (
        client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}).status_code
        == 200
    )


def test_a_hosted_instance_needs_an_account_or_to_be_public(mohoscope, monkeypatch):
    with pytest.raises(InputError, match="mohoscope user add"):
        create_app(hosted=True)
    client = create_app(Settings(public=True), hosted=True).server.test_client()
    assert client.get("/api/v1/models").status_code == 200
    assert client.get("/_dash-dependencies", headers={"Accept-Encoding": "gzip"}).content_encoding == "gzip"
    assert "read-only" in client.post("/api/v1/jobs", json={}).json["error"]
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\n"))
    assert mohoscope("user", "add", "ada", "--password-stdin")[:2] == (0, "Added the viewer 'ada'.\n")
    assert client.get("/api/v1/models").status_code == 401
    assert mohoscope("user", "remove", "ada")[0] == 0
    assert client.get("/api/v1/models").status_code == 401


def test_logins_and_tokens_end_with_their_account(app, accounts, log_in, mohoscope, workspace):
    browser, token = log_in("viewer"), mohoscope("user", "token", "viewer")[1].strip()
    script = app.server.test_client()
    script.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    assert re.search("HttpOnly.*SameSite=Lax", browser.answer.headers["Set-Cookie"])
    assert not re.search(f"{PASSWORD}|{token}".encode(), (workspace / "instance.db").read_bytes())
    assert [client.get("/api/v1/models").status_code for client in (browser, script)] == [200, 200]
    assert mohoscope("user", "role", "viewer", "editor")[0] == 0
    assert script.post("/api/v1/jobs", json={}).status_code == 400
    mohoscope("user", "remove", "viewer")
    accounts.add("viewer", "viewer", PASSWORD)
    assert [client.get("/api/v1/models").status_code for client in (browser, script)] == [401, 401]


def test_a_login_survives_a_restart_but_not_a_logout_or_a_new_password(app, accounts, log_in):
    name = app.server.config["SESSION_COOKIE_NAME"]
    for end in (lambda first: first.post("/logout"), lambda _: accounts.set_password("viewer", PASSWORD)):
        first, restarted = log_in("viewer"), create_app().server.test_client()
        restarted.set_cookie(name, first.get_cookie(name).value)
        assert restarted.get("/").status_code == 200
        end(first)
        assert is_refused(restarted.get("/"))


def test_the_login_form_is_guarded(app, accounts, log_in):
    bare = app.server.test_client().post("/login", data={"username": "viewer", "password": PASSWORD})
    assert bare.status_code == 400
    for target in ("//other.example", "https://other.example", "/%5Cother.example", "/%09/other.example"):
        assert log_in("editor", query=f"?next={target}").answer.location == "/"
    assert [log_in("viewer", "wrong").answer.status_code for _ in range(6)] == [401] * 5 + [429]
    assert log_in("VIEWER").answer.status_code == 429
    assert log_in("editor").answer.status_code == 303


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MOHOSCOPE_URL", "example.org"),
        ("MOHOSCOPE_JOB_MINUTES", "0"),
        ("MOHOSCOPE_PUBLIC", "maybe"),
        ("REDIS_URL", "x"),
    ],
)
def test_a_bad_setting_stops_the_start(mohoscope, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    code, _, error = mohoscope("serve", "--no-browser", "--port", "0")
    assert code == 2 and error.startswith(f"{name} cannot be used")
