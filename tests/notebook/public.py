"""Every function that the two packages offer. As a script, it runs their examples."""

import doctest
import importlib
import inspect
import sys
import warnings

import numpy as np
import pandas as pd
import xarray as xr

import compute
import mohoscope

PACKAGES = [
    "mohoscope",
    "compute",
    *(f"compute.{name}" for name in dir(compute) if name not in compute.__all__),
]


def offered():
    """By the first name that each has, with the methods of the classes."""
    found = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            if (value := getattr(module, name)) not in found.values():
                found[f"{package}.{name}"] = value
    return found


def functions():
    found = {}
    for name, value in offered().items():
        if inspect.isfunction(value):
            found[name] = value
        elif not issubclass(value, Exception):
            methods = inspect.getmembers(
                value, lambda each: inspect.isfunction(each) or inspect.ismethod(each)
            )
            found |= {f"{name}.{key}": method for key, method in methods if not key.startswith("_")}
    return found


def failures_in(name, text):
    names = {"np": np, "pd": pd, "xr": xr, "compute": compute, "mohoscope": mohoscope}
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return doctest.DocTestRunner(verbose=False).run(examples).failed


if __name__ == "__main__":
    documented = {"mohoscope": mohoscope, **functions()}
    print(f"{len(documented)} docstrings of {mohoscope.__file__}")
    sys.exit(sum(failures_in(name, inspect.getdoc(value)) for name, value in documented.items()))
