"""Runs the example of every public function, in the present folder: python -m docs.examples"""

import doctest
import inspect
import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr

import compute
import mohoscope
from docs.reference import functions


def failures_in(name: str, text: str) -> int:
    names = {"np": np, "pd": pd, "xr": xr, "compute": compute, "mohoscope": mohoscope}
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return doctest.DocTestRunner(verbose=False).run(examples).failed


if __name__ == "__main__":
    documented = {"mohoscope": mohoscope, **functions()}
    print(f"{len(documented)} docstrings of {mohoscope.__file__}")
    sys.exit(sum(failures_in(name, inspect.getdoc(value) or "") for name, value in documented.items()))
