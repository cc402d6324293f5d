"""The named profiles and the two sets of H-κ results, from the published tables in data/tables/."""

import shutil

import pandas as pd
import xarray as xr

from data.sources import BUNDLED, TABLES, Sources, write

_STUDIES = {"alps-hk-2020": "Colavitti 2020", "alps-hk-2008": "Lombardi et al. 2008"}


def build(sources: Sources) -> None:
    shutil.copyfile(TABLES / "profiles.csv", BUNDLED / "profiles.csv")
    table = pd.read_csv(TABLES / "alps-hk.csv").rename(columns=lambda name: name.removesuffix("_km"))
    for name, study in _STUDIES.items():
        rows = table[table.study == study]
        numbers = rows.drop(columns=["study", "network", "station"]).astype(float)
        variables = {key: ("point", values.to_numpy()) for key, values in numbers.items()}
        variables["label"] = ("point", (rows.network + "." + rows.station).to_numpy(dtype=str))
        write(name, xr.Dataset(variables, attrs={"stacking_vp": 6.1}))
