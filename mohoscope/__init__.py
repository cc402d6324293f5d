"""Browse, cut, test and invert models of the crust and upper mantle.

>>> import mohoscope
>>> model = mohoscope.open_model("epcrust")
>>> figure = mohoscope.plot(model.section("vs", "ECORS-CROP"))
>>> mohoscope.misfit("epcrust", "alps-hk-2020")[0]
<Residuals of Moho depth: mean -0.61, RMS 4.42 km at 35 points>

Wherever a function takes a model, observations or a profile, a name does too; `names()` lists them. Units are
km, s, km/s, g/cm³ and degrees. Depth is positive downward from sea level, and longitude comes before
latitude. The forward solvers are in the package `compute`.
"""

from compute.contracts import Observations, Residuals
from compute.contracts.study import Result
from compute.converted.hk import hk_stack
from compute.earth import Model, Profile
from compute.earth.comparison import compare
from compute.earth.composition import compose
from compute.errors import InputError
from compute.formats import write
from compute.misfits import misfit
from mohoscope._figures import plot
from mohoscope._items import names, open_model, open_observations, to_stream
from mohoscope._studies import example, receiver_functions, run

__all__ = [
    "InputError",
    "Model",
    "Observations",
    "Profile",
    "Residuals",
    "Result",
    "compare",
    "compose",
    "example",
    "hk_stack",
    "misfit",
    "names",
    "open_model",
    "open_observations",
    "plot",
    "receiver_functions",
    "run",
    "to_stream",
    "write",
]
