"""The printed figures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from compute.contracts import Observations
from compute.earth import Model
from compute.naming import takes_names

if TYPE_CHECKING:
    import matplotlib.figure


@takes_names
def plot(
    what: Any,
    *,
    overlays: Sequence[Observations] = (),
    colours: str | None = None,
    limits: tuple[float | None, float | None] | None = None,
    width: Literal["single", "medium", "double"] = "double",
    station: str | None = None,
    model: Model | None = None,
) -> "matplotlib.figure.Figure":
    """Draw a figure for a paper, as the dashboard's Export does.

    Parameters
    ----------
    what
        A map, a section or a column of a model; residuals; an H-κ stack; a model, observations or a Result,
        or the name of one. The parts of a list are drawn one below the other.
    overlays
        Points, stations, earthquakes or posteriors to draw on a map, or within 30 km of a section.
    colours
        One of Crameri's colour maps, such as "batlow" or "vik_r". By default it suits the field.
    limits
        The lowest and the highest colour, in the field's unit.
    width
        84, 129 or 174 mm.
    station
        Whose receiver functions or posterior to draw, if there are several.
    model
        One whose column is laid over a posterior.

    Returns
    -------
    matplotlib.figure.Figure
        A notebook shows it, and `savefig` writes it. It does not belong to pyplot.

    Examples
    --------
    >>> moho = mohoscope.open_model("epcrust").map("moho", region=(4, 17, 43, 49))
    >>> figure = mohoscope.plot(moho, overlays=["alps-hk-2020"], width="single")
    >>> figure.savefig("moho.pdf")
    """
    from dashboard.drawing.paper import sheet  # Matplotlib is slow to import.
    from dashboard.notebook.figures import Request, draw
    from dashboard.notebook.scenes import Style

    style = Style(tuple(overlays), colours, (None, None) if limits is None else limits)
    return sheet.drawn(draw, Request(what, style, station, model), width)
