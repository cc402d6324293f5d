"""A table that names no position: the order of its columns counts only where its values bear that out."""

from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from compute.formats.models import depth_table
from compute.formats.normalise import names, projection
from compute.formats.normalise.lattice import find_lattice
from compute.formats.normalise.variable import Variable
from compute.formats.observations.kinds import CURVES
from compute.formats.observations.measurement_tables import MEASURED_KINDS
from compute.formats.options import Reading
from compute.formats.tables import column_guess
from compute.formats.tables import value_signs as signs
from compute.formats.tables.column_roles import is_row_number
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

_UNLIKE_STEPS = 4  # times, between the two axes of a cube's map
_RIVAL_FROM = 0.75  # of the Moho's depth


def name_curve(table: Table, reading: Reading) -> None:
    """Name the columns of a table that the user calls a dispersion curve, if they are in the usual order."""
    numbers = column_guess.numbers_of(table)
    if reading.options.kind != CURVES or names.known(table.names) >= 2 or not 2 <= len(numbers) <= 3:
        return
    along, velocity, *rest = numbers.values()
    is_usual = signs.fit_velocities(velocity) and column_guess.curve_axis(along, velocity) == "period"
    is_error = not rest or np.nanmedian(rest[0]) < np.nanmedian(velocity) / 4
    if is_usual and is_error and np.nanmax(along) > np.nanmax(velocity) % 100:
        given = dict(zip(numbers, ("period", "velocity", "error"), strict=False))
        table.names = [given.get(index, name) for index, name in enumerate(table.names)]
        reading.note(f"The columns have no names and were taken as {', '.join(given.values())}.")


def settle(table: Table, reading: Reading) -> Reading:
    """Name the table's texts and drop what tells nothing, or ask. The answer may fix the kind."""
    numbers = column_guess.numbers_of(table)
    if len(numbers) > 3 and is_row_number(Variable("", next(iter(numbers.values())))):
        del numbers[next(iter(numbers))]
    texts = column_guess.text_names(table)
    kept = None
    if len(numbers) >= 2 and reading.options.kind not in MEASURED_KINDS and not reading.options.columns:
        bare = _Bare(table, numbers, texts, reading)
        kept = bare.values_to_keep() if bare.begins_with_position() else None
    if kept is None:
        raise column_guess.ask_for_columns(table, reading, "does not say what its columns are")
    for index, name in texts.items():
        if not names.parse(table.names[index]).quantity:
            table.names[index] = name
    if bare.is_lines and table.segments is None:
        table.segments = np.cumsum(np.append(False, bare.labels[1:] != bare.labels[:-1]))
    if bare.is_catalogue and reading.options.kind is None and reading.wanted != "model":
        reading = reading.with_options(kind="earthquakes")
    dropped = list(numbers)[2 + kept :]
    reading.note_left_out("column", [table.heading(index) for index in dropped])
    table.keep([index for index in range(len(table.columns)) if index not in dropped])
    return reading


@dataclass
class _Bare:
    table: Table
    numbers: dict[int, np.ndarray]
    texts: dict[int, str]
    reading: Reading

    def __post_init__(self) -> None:
        self.one, self.two, *self.rest = self.numbers.values()
        self.kind = self.reading.options.kind
        self.is_local = projection.local_crs(self.reading) is not None
        self.hint = names.hint(PurePosixPath(self.reading.file).stem)
        self.is_dated = "date" in self.texts.values()
        named = [self.table.columns[index] for index, name in self.texts.items() if name == "station"]
        self.labels = named[0] if named else np.full(len(self.table), "")
        self.is_labelled = bool(named)
        self.is_lines = self.kind == "lines" or self.table.segments is not None or self._are_labelled_lines()
        is_named_so = column_guess.QUAKE_NAMES.search(self.reading.file) and len(self.rest) == 2
        self.is_catalogue = self.kind == "earthquakes" or (
            self.kind is None
            and not (self.is_lines or self.reading.stated_field)
            and bool(self.is_dated or is_named_so)
        )
        placed = np.isfinite(self.one) & np.isfinite(self.two)
        is_plane = self.is_local or not signs.fit_degrees(self.one, self.two)
        is_large = len(self.rest) > 1 and placed.sum() >= 4
        self.lattice = find_lattice(self.one[placed], self.two[placed], not is_plane) if is_large else None

    def _are_labelled_lines(self) -> bool:
        """Whether each label has a run of its own, of several places, and there are no values."""
        if not self.is_labelled or self.kind or any(np.isfinite(each).mean() > 0.5 for each in self.rest):
            return False
        same = self.labels[1:] == self.labels[:-1]
        moves = (np.diff(self.one) != 0) | (np.diff(self.two) != 0)
        count = len(set(self.labels) - {""})
        is_one_run_each = all(self.labels) and np.count_nonzero(~same) == count - 1
        return bool(is_one_run_each and count > 1 and np.count_nonzero(same & moves) >= len(self.labels) / 2)

    def begins_with_position(self) -> bool:
        first_two = list(self.numbers)[:2]
        quantities = [names.parse(self.table.names[index]).quantity for index in self.numbers]
        if any(quantity not in (None, "value", "longitude", "latitude") for quantity in quantities[:2]):
            return False
        if min(np.isfinite(axis).mean() for axis in (self.one, self.two)) < 0.6:
            return False
        if self.is_local or (self.table.latitude_first is not None and self._have_hemispheres(first_two)):
            return True
        if not signs.fit_degrees(self.one, self.two):  # Then the projection is asked for.
            are_metres = min(np.median(np.abs(signs.sample(axis))) for axis in (self.one, self.two)) > 1e4
            is_plain = len(self.rest) == 1 and not self.is_labelled and not signs.are_sorted(self.two)
            return bool(are_metres or self.lattice or is_plain)
        if self.reading.options.order or self.is_lines:
            return True
        is_in_europe = signs.lie_in_europe(self.one, self.two) or signs.lie_in_europe(self.two, self.one)
        if any(quantities[2:]):  # A header that names its values has other words for a position.
            return is_in_europe or self.lattice is not None
        if not is_in_europe and self._may_be_curve():
            return False
        if (len(self.rest) < 2 and not self.texts) or self.lattice:
            return True
        return not self._has_better_position(is_in_europe)

    def _have_hemispheres(self, columns: list[int]) -> bool:
        last_row = self.table.first_rows[-1]
        cells = [" ".join(last_row[self.table.places[index] :][:2]) for index in columns]
        return all(any(letter in cell for letter in "NSEW") for cell in cells)

    def _names_its_places(self) -> bool:
        """Whether the text tells the places apart, as stations' codes do and an author's name does not."""
        if not self.is_labelled:
            return False
        return len(set(self.labels) - {""}) > len(set(zip(self.one, self.two, strict=True))) / 2

    def _may_be_curve(self) -> bool:
        """Whether a column is a function of another, as in a dispersion curve or a 1-D model."""
        if self._names_its_places() or self.is_dated or self.kind:
            return False
        if len(self.rest) == 1 and not self.texts and signs.fit_moho(self.rest[0]):
            return False
        columns = list(self.numbers.values())
        axes = [each for each in columns if len(set(signs.sample(each))) > len(signs.sample(each)) / 2]
        others = [self.one, self.two]
        if any(signs.fit_a_curve(axis, other) for axis in axes for other in others if other is not axis):
            return True
        as_model = replace(self.reading, wanted=None)
        return depth_table.is_column([Variable("", each) for each in columns], as_model)

    def _has_better_position(self, is_in_europe: bool) -> bool:
        best = column_guess.best_position(self.numbers)
        if best is None or set(best) == set(list(self.numbers)[:2]):
            return False
        rival = [self.numbers[index] for index in best]
        if not signs.lie_in_europe(*rival):
            return False
        gain = min(map(signs.decimals, rival)) - min(map(signs.decimals, (self.one, self.two)))
        passes_90 = max(np.abs(signs.sample(axis)).max() for axis in (self.one, self.two)) > 90
        return gain > 0 if is_in_europe or passes_90 else gain >= 0

    def values_to_keep(self) -> int | None:
        """How many of the columns after the position are read; None if it is unclear what they are."""
        count = len(self.rest)
        has_names = any(names.parse(self.table.names[index]).quantity for index in list(self.numbers)[2:])
        needs_projection = not (self.is_local or signs.fit_degrees(self.one, self.two))
        if not count or has_names or needs_projection:
            return count
        if self.is_lines:
            return 0 if np.isfinite(self.rest[0]).mean() < 0.5 else 1
        if self.is_catalogue:
            return self._of_catalogue()
        if count == 1 and not self.is_labelled:
            return count
        if self.lattice and self.kind in (None, "model") and not self.is_labelled:
            return count if self._is_plain_cube() or self._is_plain_map() else None
        return self._of_points()

    def _of_catalogue(self) -> int | None:
        depth, *others = self.rest
        if self.kind is None and self.is_dated and self.is_labelled and not self._has_times_of_day():
            return None  # Stations have dates too.
        deeper = [each for each in others if signs.lie_within(each, -5, 700) and not signs.tell_nothing(each)]
        if signs.fit_magnitudes(depth) and not all(map(signs.fit_magnitudes, deeper)):
            return None
        if not (signs.lie_within(depth, -700, 800) or np.median(np.abs(signs.sample(depth))) > 2500):
            return None
        if len(others) == 1:
            return 2 if signs.fit_magnitudes(others[0]) else None
        return 1 if all(map(signs.tell_nothing, others)) else None

    def _has_times_of_day(self) -> bool:
        cells = [cell for index in self.texts for cell in self.table.columns[index][:50]]
        return any(":" in cell and "00:00:00" not in cell for cell in cells)

    def _of_points(self) -> int | None:
        third, *others = self.rest
        told = self.reading.stated_field
        is_told = bool(told or self.hint or self.kind == "moho-points")
        may_be_height = self.kind == "stations" or (self._names_its_places() and not (self.kind or told))
        if may_be_height and signs.fit_heights(third):
            return 1 if self.kind or all(map(signs.tell_nothing, others)) else None
        if not others:
            is_wanted = self.reading.options.field not in (None, "moho") or self.kind is not None
            return 1 if is_told or is_wanted or signs.fit_moho(third) else None
        if any(map(signs.fit_moho, others)) or not (signs.fit_moho(third) or is_told):
            return None
        if len(others) == 1 and signs.fit_errors(others[0], third):
            return 2
        return 1 if all(map(signs.tell_nothing, others)) else None

    def _is_plain_cube(self) -> bool:
        """A map of like steps, a depth that repeats it, and then the value that is wanted."""
        assert self.lattice is not None
        depth, value, *others = self.rest
        if len(depth) < 1.5 * self.lattice.occupied() or len(set(signs.sample(depth))) > len(depth) / 4:
            return False
        north_step, east_step = (np.median(np.diff(axis)) for axis in self.lattice.axes)
        if not 1 / _UNLIKE_STEPS <= north_step / east_step <= _UNLIKE_STEPS:
            return False
        rivals = [each for each in others if signs.fit_velocities(each) and not signs.fit_errors(each, value)]
        is_fastest = all(np.nanmedian(each) < np.nanmedian(value) for each in rivals)
        return not rivals or (self.reading.options.field == "vp" and is_fastest)

    def _is_plain_map(self) -> bool:
        """One row for each node, and no later column that could as well be the field."""
        assert self.lattice is not None
        third, *others = self.rest
        if len(third) >= 1.5 * self.lattice.occupied():
            return False
        if np.ptp(signs.sample(third)) == 0:  # It may be the depth of a slice.
            return False
        size = abs(np.median(signs.sample(third)))
        if (self.reading.options.field or self.hint) not in (None, "moho"):
            return all(signs.fit_errors(each, third) for each in others)
        rivals = [abs(np.median(signs.sample(each))) for each in others if signs.fit_moho(each)]
        return signs.fit_moho(third) and all(rival < _RIVAL_FROM * size for rival in rivals)
