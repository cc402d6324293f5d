"""The page that needs no Dash: the login form, or one sentence."""

import flask

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Mohoscope</title>
<link rel="icon" href="{{ request.script_root }}/assets/favicon.ico">
<link rel="stylesheet" href="{{ request.script_root }}/assets/0-base.css">
<link rel="stylesheet" href="{{ request.script_root }}/assets/access.css">
<script src="{{ request.script_root }}/assets/0-shell.js"></script>
</head>
<body class="shell">
<form class="panel login" method="post">
<h1 class="brand">Mohoscope</h1>
{% if sentence %}<p class="notice" role="alert">{{ sentence }}</p>{% endif %}
{% if token %}
<input type="hidden" name="csrf_token" value="{{ token }}">
<label>Name
<input name="username" value="{{ request.form.username }}" autocomplete="username" required autofocus></label>
<label>Password <input name="password" type="password" autocomplete="current-password" required></label>
<button class="primary">Log in</button>
{% else %}<a href="{{ request.script_root }}/">Open Mohoscope</a>{% endif %}
</form>
</body>
</html>"""


def plain_page(sentence: str, token: str = "") -> str:
    """With a ``token`` against forgery, it is the login form."""
    return flask.render_template_string(_PAGE, sentence=sentence, token=token)
