"""Pages that need no Dash, such as the login form or one sentence."""

import flask

_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ title }}</title>
<link rel="icon" href="{{ root }}/assets/favicon.ico">
<link rel="stylesheet" href="{{ root }}/assets/0-base.css">
<link rel="stylesheet" href="{{ root }}/assets/{{ style }}">
<script src="{{ root }}/assets/0-shell.js"></script>
</head>
"""
_FORM = """<body class="shell">
<form class="panel login" method="post">
<h1 class="brand">Mohoscope</h1>
{% if sentence %}<p class="notice" role="alert">{{ sentence }}</p>{% endif %}
{% if token %}
<input type="hidden" name="csrf_token" value="{{ token }}">
<label>Name
<input name="username" value="{{ request.form.username }}" autocomplete="username" required autofocus></label>
<label>Password <input name="password" type="password" autocomplete="current-password" required></label>
<button class="primary">Log in</button>
{% else %}<a href="{{ root }}/">Open Mohoscope</a>{% endif %}
</form>
</body>"""


def render_page(body: str, title: str, style: str, **values: object) -> str:
    """``body`` is a template, which gets ``values`` and the instance's ``root``."""
    return flask.render_template_string(
        f"{_HEAD}{body}\n</html>", title=title, style=style, root=flask.request.script_root, **values
    )


def plain_page(sentence: str, token: str = "") -> str:
    """With a ``token`` against forgery, it is the login form."""
    return render_page(_FORM, "Mohoscope", "access.css", sentence=sentence, token=token)
