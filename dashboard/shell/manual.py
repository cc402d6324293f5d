"""The manual under /help/, from the same Markdown as the repository shows."""

import posixpath
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import flask
from flask import request
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from compute.resources import resource_folder
from dashboard.errors import Refusal
from dashboard.ui.plain_page import render_page

routes = flask.Blueprint("manual", __name__)

_CONTENTS = "docs/index.md"
_OF_PAGES = {
    "/": "explore",
    "/compare": "compare",
    "/3d": "compare#in-3-d",
    "/misfit": "misfit",
    "/receivers": "receiver-functions",
    "/teleseismic": "teleseismic",
    "/wide-angle": "wide-angle",
    "/surface-waves": "surface-waves",
    "/delays": "delays",
    "/studies": "studies",
    "/library": "library",
}
# A tab or a study that has a page of its own.
_OF_CHOICES = {
    "posterior": "station",
    "tomography": "converted-wave",
    "receiver-functions": "receiver-functions",
    "converted-wave": "converted-wave",
    "crustal-model": "teleseismic#the-crustal-model",
    "teleseismic": "teleseismic",
    "reflector": "wide-angle",
    "phase-velocity": "surface-waves",
    "waveform": "surface-waves",
    "reference-model": "delays",
    "delay-time": "delays",
    "joint": "joint",
    "station": "station",
}
_BODY = """<body class="manual">
<nav aria-label="Manual">
<a class="brand" href="{{ root }}/help/{{ contents }}">Mohoscope's manual</a>
{% for heading, links in chapters %}<h2>{{ heading }}</h2>
{% for label, target in links %}<a href="{{ root }}/help/{{ target }}"
{{ 'aria-current=page' if target == name }}>{{ label }}</a>{% endfor %}{% endfor %}
</nav>
<article>{{ text }}</article>
</body>"""


def topic_for(path: str, query: Mapping[str, str]) -> str:
    """The manual's file and heading for an address of the dashboard."""
    topic = _OF_PAGES.get(path or "/", "index")
    if path in ("/receivers", "/studies"):
        topic = _OF_CHOICES.get(query.get("tab" if path == "/receivers" else "study", ""), topic)
    elif topic == "explore" and (query.get("gravity") or query.get("field", "").startswith("gravity")):
        topic = "gravity"
    page, mark, heading = topic.partition("#")
    return f"docs/{page}.md{mark}{heading}"


@cache
def _files() -> dict[str, Path]:
    """All that may be asked for. In a checkout, the folder holds the whole project."""
    root = resource_folder("manual")
    patterns = ("docs/*.md", "docs/nginx.conf", "docs/pictures/*.png", "data/README.md")
    found = {path.relative_to(root).as_posix(): path for pattern in patterns for path in root.glob(pattern)}
    return found | {"data/bundled/catalogue.toml": resource_folder("data") / "catalogue.toml"}


def anchor_of(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def _rendered(name: str) -> tuple[str, Markup]:
    from markdown_it import MarkdownIt

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = parser.parse(_files()[name].read_text(encoding="utf-8"))
    headings = [
        (token, tokens[index + 1].content)
        for index, token in enumerate(tokens)
        if token.type == "heading_open"
    ]
    for token, text in headings:
        token.attrSet("id", anchor_of(text))
    return headings[0][1], Markup(parser.renderer.render(tokens, parser.options, {}))


@cache
def _chapters() -> list[tuple[str, list[tuple[str, str]]]]:
    """The headings of the contents, each with its links."""
    chapters = []
    for part in _files()[_CONTENTS].read_text(encoding="utf-8").split("\n## ")[1:]:
        links = re.findall(r"^- \[(.+?)\]\((.+?)\)", part, re.MULTILINE)
        targets = [(label, posixpath.normpath(f"docs/{target}")) for label, target in links]
        chapters.append((part.partition("\n")[0], targets))
    return chapters


@routes.get("/help/")
def for_the_screen() -> ResponseReturnValue:
    """The page that the user came from keeps its whole view in its address."""
    address = urlsplit(request.referrer or "/nowhere")
    topic = topic_for(address.path.removeprefix(request.script_root), dict(parse_qsl(address.query)))
    return flask.redirect(f"{request.script_root}/help/{topic}", 303)


@routes.get("/help/<path:name>")
def page(name: str) -> ResponseReturnValue:
    if name not in _files():
        raise Refusal("The manual has no such page: open Help again.", 404)
    if not name.endswith(".md"):
        return flask.send_file(_files()[name], "image/png" if name.endswith(".png") else "text/plain")
    title, text = _rendered(name)
    values = {"text": text, "name": name, "chapters": _chapters(), "contents": _CONTENTS}
    return render_page(_BODY, f"{title} · Mohoscope", "manual.css", **values)
