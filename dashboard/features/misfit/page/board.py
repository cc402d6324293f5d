"""The scoreboard's table."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from compute.scoreboard import CONFIDENCE, Contest, Score
from dashboard.drawing.screen.style import abridged
from dashboard.drawing.shading import with_unit
from dashboard.features.misfit.view import MisfitView

_LESS_REGIONAL = {"plane": ", less a regional plane", "mean": ", less its mean"}


def digits(rms: float) -> int:
    return 2 if rms >= 0.3 else 3


def _cell(key: str, score: Score | None, has_rivals: bool, opened: str, assumed: str) -> Component:
    if score is None:
        return html.Td("no prediction", className="none")
    places = digits(score.rms)
    low, high = score.interval
    details = [f"bias {score.bias:+z.{places}f}"]
    if score.chi2 is not None:
        details.append(f"χ² {score.chi2:.2f}")
    details.append(f"wins {score.wins:.0%}")
    attributes: Any = {
        "data-set-view": "misfit cell",
        "data-value": key,
        "aria-pressed": str(key == opened).lower(),
    }
    content = [
        html.B(f"{score.rms:.{places}f}"),
        html.Span(f" {low:.{places}f}–{high:.{places}f}"),
        html.Small(" · ".join(details)),
    ]
    if assumed:
        content.append(html.Small(assumed, className="assumed"))
    return html.Td(
        html.Button(content, **attributes),
        className="best" if has_rivals and score.wins >= CONFIDENCE and not assumed else "",
    )


def board(
    contests: Mapping[str, list[Contest]],
    titles: Mapping[str, str],
    view: MisfitView,
    opened: str,
    assumed: Mapping[str, str],
) -> Component:
    """A row for each quantity of each set of observations, and a column for each model."""
    rows = []
    for data, found in contests.items():
        for contest in found:
            count = next((score.count for score in contest.scores.values()), 0)
            heading: list[Any] = [
                with_unit(contest.title, contest.unit),
                html.Small(
                    abridged(titles[data]) + _LESS_REGIONAL.get(contest.regional, ""), title=titles[data]
                ),
            ]
            cells = [
                _cell(
                    f"{model}:{data}:{contest.kind}",
                    contest.scores.get(model),
                    len(contest.scores) > 1,
                    opened,
                    assumed.get(f"{model}:{data}:{contest.kind}", ""),
                )
                for model in view.models
            ]
            if contest.disjoint:
                cells = [
                    html.Td(
                        "No point is covered by all of these models: remove one.",
                        colSpan=len(cells),
                        className="none",
                    )
                ]
            rows.append(
                html.Tr([html.Th(heading, scope="row"), html.Td(f"{count:,} of {contest.total:,}"), *cells])
            )
    head = html.Tr(
        [
            html.Th(abridged(title, 36), scope="col", title=title)
            for title in ("", "Points", *(titles[name] for name in view.models))
        ]
    )
    return html.Table([html.Thead(head), html.Tbody(rows)])
