import numpy as np
import xarray as xr

from compute.contracts import Observations


def synthetic(kind, **columns):
    size = max(np.size(values) for values in columns.values())
    variables = {name: ("point", np.broadcast_to(values, size)) for name, values in columns.items()}
    return Observations(xr.Dataset(variables, attrs={"kind": kind, "synthetic": 1}))
