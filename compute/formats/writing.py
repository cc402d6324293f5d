"""Writing any item by the ending of its file."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from compute import costs, disk
from compute.contracts import Observations
from compute.contracts.study import Result
from compute.earth import Model
from compute.errors import DiskFull, InputError
from compute.formats.objects import item_of
from compute.formats.registry import STREAMS, WRITERS

__all__: list[str] = []

_USUAL_MEGABYTES_A_SECOND = 200
_MEGABYTES_A_SECOND = {".geojson": 5, ".zip": 5}


def write(item: Model | Observations | Result | list[Any] | xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write data to a file, which appears whole or not at all.

    Parameters
    ----------
    item
        A model, observations, a Result's item, H-κ stacks, a map or a section.
    path
        Its ending chooses the format. Only `.nc` keeps everything.

    Examples
    --------
    >>> mohoscope.write(mohoscope.open_model("epcrust").section("vs", "TRANSALP"), "transalp.nc")
    """
    path = Path(path)
    item = item_of(item)
    if not isinstance(item, Model | Observations | xr.Dataset):
        raise InputError(
            f"A {type(item).__name__} cannot be written: give a model, observations, a map or a section."
        )
    writer = WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path.name} has no ending that says how to write it: choose {', '.join(WRITERS)}.")
    dataset = _dataset_of(item)
    megabytes = dataset.nbytes / 1e6
    pace = _MEGABYTES_A_SECOND.get(path.suffix.lower(), _USUAL_MEGABYTES_A_SECOND)
    costs.expect(
        f"Writing {path.name}", seconds=megabytes / pace, megabytes=megabytes, cure="write a part of it"
    )
    with atomically(path) as draft:
        writer(dataset, draft)


def streamed(item: Model | Observations | xr.Dataset, ending: str) -> Iterator[bytes] | None:
    """What ``write`` would write, piece by piece, if the format can be made so."""
    return STREAMS[ending](_dataset_of(item)) if ending in STREAMS else None


def _dataset_of(item: Model | Observations | xr.Dataset) -> xr.Dataset:
    dataset = (
        item if isinstance(item, xr.Dataset) else item.dataset.assign_attrs(synthetic=int(item.synthetic))
    )
    if dataset.attrs.get("kind") in ("model", "basemap"):
        attrs = {key: value for key, value in dataset.attrs.items() if key != "kind"}
        dataset = dataset.drop_attrs(deep=False).assign_attrs(attrs)
    if level := re.fullmatch(r"([-+.\de]+)( km)?", str(dataset.attrs.get("level", ""))):
        dataset = dataset.assign_coords(depth=float(level[1]))
    return dataset


@contextmanager
def atomically(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` once it is whole and on the disk."""
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent} to write {path.name} in; create it first.")
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except (OSError, RuntimeError) as error:  # The netCDF library raises both.
        raise failure_to_write(path.name, path.parent, error) from error
    finally:
        draft.unlink(missing_ok=True)


def failure_to_write(name: str, folder: Path, error: Exception) -> InputError:
    """Call it before the partial file is removed, while the disk is as full as it was."""
    if disk.says_full(error) or disk.is_full(folder):
        return DiskFull(f"No space left on the disk for {name}: free some, then try again.")
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{name} cannot be written ({cause}); mend that and try again.")
