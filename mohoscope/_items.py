"""Models and observations, in and out."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from compute import naming
from compute.contracts import Observations
from compute.earth import Model
from compute.formats.observations.sac_writer import as_stream
from compute.formats.options import ReadOptions
from dashboard.notebook import names as known
from dashboard.notebook.keywords import with_keywords

if TYPE_CHECKING:
    import obspy

naming.openers.update(Model=known.model, Observations=known.observations, Profile=known.profile)


@with_keywords(ReadOptions)
def open_model(source: Any, **options: Any) -> Model:
    """Open a model.

    Parameters
    ----------
    source
        A bundled name; else a file, a folder, an archive or a list of files; else a name in the library. Or
        an xarray Dataset or DataArray, or a pandas DataFrame, which is read by the same rules as its file
        would be.

    Returns
    -------
    Model
        The caller's own copy. Its `assumptions` say what was inferred, and the options correct that.

    Examples
    --------
    >>> float(mohoscope.open_model("epcrust").sample("moho", 9.5, 46.5).round(1))
    45.5
    >>> axes = {"lat": [45, 46], "lon": [8, 9]}
    >>> grid = xr.DataArray([[30000, 34000], [40000, 44000]], axes, name="moho", attrs={"units": "m"})
    >>> float(mohoscope.open_model(grid).sample("moho", 8.5, 45.5))
    37.0
    """
    return known.model(source, **options)


@with_keywords(ReadOptions)
def open_observations(source: Any, **options: Any) -> Observations:
    """Open measurements of any kind.

    Parameters
    ----------
    source
        A name or paths, as for `open_model`. Or a pandas DataFrame, an xarray Dataset, or an ObsPy Stream,
        Inventory or Catalog, which is read by the same rules as its file would be. A Stream without SAC
        headers comes in a list with its Inventory and Catalog.

    Returns
    -------
    Observations
        The caller's own copy. Its `kind` and `assumptions` say what was inferred, and the options correct
        that.

    Examples
    --------
    >>> picks = pd.DataFrame({"lon": [7.5, 9.5], "lat": [45.5, 46.5], "moho_km": [38, 52]})
    >>> mohoscope.open_observations(picks).kind
    'moho-points'
    """
    return known.observations(source, **options)


@naming.takes_names
def to_stream(traces: Observations) -> "obspy.Stream":
    """Hand receiver functions to ObsPy.

    Parameters
    ----------
    traces
        Receiver functions. Those that are rejected are left out.

    Returns
    -------
    obspy.Stream
        A trace for each radial (RFR) and transverse (RFT). In `stats.sac`, `b` is the first sample's time
        after the direct P in s, `user0` the slowness in s/km and `user1` the Gaussian.

    Examples
    --------
    >>> stream = mohoscope.to_stream("snu-rf")
    >>> len(stream), stream[0].stats.channel
    (39, 'RFR')
    """
    return as_stream(traces)


def names() -> pd.DataFrame:
    """List all that has a name: what is bundled, the library, the profiles and the studies.

    Returns
    -------
    pandas.DataFrame
        The `kind` and `title` of each name.

    Examples
    --------
    >>> mohoscope.names().loc["ECORS-CROP", "kind"]
    'profile'
    """
    return known.listing()
