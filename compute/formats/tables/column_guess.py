"""The question of which column is which, with the first rows and the best guess."""

import re
from itertools import combinations, permutations

import numpy as np

from compute.formats.normalise import names
from compute.formats.options import Question, Reading
from compute.formats.tables import value_signs as signs
from compute.formats.tables.dates import is_date, is_time_of_day
from compute.formats.tables.raw_table import Table

__all__: list[str] = []

QUAKE_NAMES = re.compile(r"quake|event|catalog|seismicity|hypoc", re.IGNORECASE)
_ROWS_IN_MESSAGE = 2
_LONGEST_ROW = 70  # characters
_CLOCK = {"month": 12, "day": 31, "hour": 24, "minute": 60, "second": 61}  # and the greatest of each
_EARTH_RADII = (6000, 6400)  # km

Numbers = dict[int, np.ndarray]  # by column
Names = dict[int, str]


def ask_for_columns(table: Table, reading: Reading, predicate: str, guess: Names | None = None) -> Question:
    guess = _best_guess(table, reading) if guess is None else guess
    answer = ["-"] * len(table.first_rows[0])
    for index, name in reversed(guess.items()):
        answer[table.places[index]] = name
    flag = ",".join(answer)
    shown = " / ".join(" ".join(row)[:_LONGEST_ROW] for row in table.first_rows[:_ROWS_IN_MESSAGE])
    return Question(
        f"{reading.file} {predicate} (it begins: {shown}); set --columns {flag} if that guess is right, "
        "or else to a name for each.",
        "columns",
        flag,
        table.first_rows,
    )


def numbers_of(table: Table) -> Numbers:
    return {index: column for index, column in enumerate(table.columns) if table.is_numeric(index)}


def text_names(table: Table) -> Names:
    """Which of the columns of text hold a date, a time of day, the stations and their network."""
    guess: Names = {}
    codes: dict[int, np.ndarray] = {}
    for index, texts in enumerate(table.columns):
        if table.is_numeric(index):
            continue
        cell = next(filter(None, texts), "")
        if is_date(cell) or is_time_of_day(cell):
            name = "date" if is_date(cell) else "time"
            guess |= {} if name in guess.values() else {index: name}
        else:
            codes[index] = texts
    stations = [index for index in codes if not signs.fit_channels(codes[index])] or list(codes)
    networks = [index for index in stations if signs.fit_networks(codes[index])]
    others = [index for index in stations if index not in networks]
    # A keyword that every row repeats, such as GTSRCE, names no station.
    others = [index for index in others if len(set(codes[index][:1000])) > 1] or others
    if stations:
        station = others[0] if others else max(stations, key=lambda index: len(set(codes[index])))
        guess[station] = "station"
        beside = [index for index in networks if abs(index - station) == 1]
        guess |= dict.fromkeys(beside[:1], "network")
    return guess


def best_position(numbers: Numbers) -> tuple[int, int] | None:
    """The columns of longitude and latitude: in Europe if any are, then the finer, nearer and earlier."""

    def merit(pair: tuple[int, int]) -> tuple[bool, int, bool, int, bool]:
        longitude, latitude = (numbers[index] for index in pair)
        fineness = min(signs.decimals(longitude), signs.decimals(latitude))
        is_adjacent = abs(pair[0] - pair[1]) == 1
        return signs.lie_in_europe(longitude, latitude), fineness, is_adjacent, -min(pair), pair[0] < pair[1]

    pairs = [
        (east, north)
        for east, north in permutations(list(numbers)[:12], 2)
        if signs.lie_within(numbers[east], -180, 360) and signs.lie_within(numbers[north], -90, 90)
    ]
    return max(pairs, key=merit, default=None)


def _best_guess(table: Table, reading: Reading) -> Names:
    """Names that the table has are kept."""
    numbers = numbers_of(table)
    guess = text_names(table)
    own = {index: name for index, name in enumerate(table.names) if names.parse(name).quantity}
    own = {index: names.parse(name).slug + _unit_ending(name) for index, name in own.items()}
    if names.known(table.names) < 2 or reading.options.columns:
        own = {}
    numbers = {index: values for index, values in numbers.items() if index not in own}
    if len(numbers) > 3:  # Serial numbers say nothing.
        numbers = {
            index: values
            for index, values in numbers.items()
            if len(values) < 3 or (np.diff(values) != 1).any()
        }
    for layout in (_as_layers, _as_paths, _as_curve, _as_column_of_earth):
        if found := layout(numbers, reading):
            return guess | found | own
    points = _as_points(numbers, reading, "date" in guess.values())
    if "station" in guess.values():
        points = {index: "elevation" if name == "value" else name for index, name in points.items()}
    return guess | points | own


def _unit_ending(name: str) -> str:
    unit = names.parse(name).unit
    return f"_{unit.replace('/', '_')}" if unit in ("km", "m", "km/s", "m/s") else ""


def _as_layers(numbers: Numbers, reading: Reading) -> Names:
    """Thicknesses down to a half-space of none, as fk has them; or HYPOINVERSE's velocities and tops."""
    if len(numbers) < 2:
        return {}
    (first, one), (second, two), *_ = numbers.items()
    if len(numbers) == 2:
        are_tops = two[0] <= 0 and (np.diff(two) > 0).all() and signs.lie_within(one, 1.4, 9)
        return {first: "vp", second: "top"} if are_tops else {}
    elastic = [index for index in list(numbers)[1:4] if signs.fit_velocities(numbers[index])]
    if one[-1] != 0 or not (one[:-1] > 0).all() or signs.are_sorted(one) or len(elastic) < 2:
        return {}
    falling = sorted(elastic, key=lambda index: -np.nanmedian(numbers[index]))
    return {first: "thickness"} | dict(zip(falling, ("vp", "vs", "density"), strict=False))


def _as_curve(numbers: Numbers, reading: Reading) -> Names:
    if not 2 <= len(numbers) <= 3:
        return {}
    along, velocity, *rest = numbers.values()
    is_asked = reading.options.kind == "dispersion-curves"
    if not is_asked and (not signs.fit_a_curve(along, velocity) or signs.lie_in_europe(along, velocity)):
        return {}
    if rest and not (is_asked or signs.fit_errors(rest[0], velocity)):
        return {}
    if np.nanmin(along) <= 0 or (np.nanmax(velocity) > 5.5 and np.nanmax(velocity) < 100):
        wave = "vp" if np.nanmax(velocity) > 5.5 else "vs"
        return dict(zip(numbers, ("depth", wave, "error"), strict=False))
    return dict(zip(numbers, (curve_axis(along, velocity), "velocity", "error"), strict=False))


def curve_axis(along: np.ndarray, velocity: np.ndarray) -> str:
    """Longer waves are faster."""
    ends = velocity[[np.nanargmin(along), np.nanargmax(along)]]
    return "frequency" if ends[1] < ends[0] else "period"


def _as_column_of_earth(numbers: Numbers, reading: Reading) -> Names:
    position = best_position(numbers)
    axes = [index for index, values in numbers.items() if signs.are_sorted(values)]
    if not axes or (position and signs.lie_in_europe(*(numbers[index] for index in position))):
        return {}
    radii = [index for index in axes if signs.lie_within(numbers[index].max(keepdims=True), *_EARTH_RADII)]
    depths = [index for index in axes if index not in radii and not signs.fit_velocities(numbers[index])]
    depths = depths or [index for index in axes if numbers[index].min() <= 0]
    guess = dict.fromkeys(radii[:1], "radius") | dict.fromkeys(depths[:1], "depth")
    elastic = [index for index in numbers if index not in guess and signs.fit_velocities(numbers[index])]
    if not guess or len(elastic) < 2:
        return {}
    falling = sorted(elastic[:3], key=lambda index: -np.nanmedian(numbers[index]))
    return guess | dict(zip(falling, ("vp", "vs", "density"), strict=False))


def _as_paths(numbers: Numbers, reading: Reading) -> Names:
    """Two positions of like ranges, then a period and a velocity."""
    first = best_position(numbers)
    if first is None or len(numbers) < 6:
        return {}
    rest = {index: values for index, values in numbers.items() if index not in first}
    second = best_position(rest)
    if second is None or second[1] - second[0] != first[1] - first[0]:
        return {}
    gaps = [
        abs(np.nanmedian(numbers[a]) - np.nanmedian(numbers[b])) for a, b in zip(first, second, strict=True)
    ]
    if max(gaps) > 3 and reading.options.kind != "dispersion-paths":
        return {}
    guess = dict(zip((*first, *second), ("lon1", "lat1", "lon2", "lat2"), strict=True))
    others = [index for index in numbers if index not in guess]
    slow = [index for index in others if signs.lie_within(numbers[index], 0.3, 5.5)]
    velocity = slow[-1] if slow else others[1]
    guess[velocity] = "velocity" if slow else "traveltime"
    return guess | dict(
        zip((index for index in others if index != velocity), ("period", "error"), strict=False)
    )


def _as_points(numbers: Numbers, reading: Reading, is_dated: bool) -> Names:
    guess = _calendar(numbers)
    numbers = {index: values for index, values in numbers.items() if index not in guess}
    large = [index for index, values in numbers.items() if np.median(signs.sample(values)) > 1e5]
    position = best_position(numbers)
    if reading.options.crs or reading.options.origin or len(large) >= 2 or position is None:
        guess |= dict(zip(large if len(large) >= 2 else numbers, ("x", "y"), strict=False))
    else:
        guess |= dict(zip(position, ("lon", "lat"), strict=True))
    rest = {index: values for index, values in numbers.items() if index not in guess}
    if _fit_mechanisms(rest):
        depth, _, _, _, magnitude, *_ = rest
        return guess | {depth: "depth", magnitude: "magnitude"}
    is_catalogue = is_dated or "year" in guess.values() or reading.options.kind == "earthquakes"
    if is_catalogue or QUAKE_NAMES.search(reading.file) or _fit_depth_and_magnitude(rest):
        return guess | _as_hypocentres(rest)
    return guess | _as_values(rest, reading)


def _calendar(numbers: Numbers) -> Names:
    year = next((index for index, values in numbers.items() if signs.fit_years(values)), None)
    if year is None:
        return {}
    guess = {year: "year"}
    for index, (part, greatest) in enumerate(_CLOCK.items(), year + 1):
        fits = index in numbers and signs.lie_within(numbers[index], 0, greatest)
        if not fits or not (part == "second" or signs.are_whole(numbers[index])):
            break
        guess[index] = part
    return guess if len(guess) >= 3 else {}


def _fit_mechanisms(rest: Numbers) -> bool:
    """Depth, strike, dip, rake and magnitude, as GMT's meca takes them."""
    ranges = ((-5, 700), (0, 360), (0, 90), (-180, 360), (0, 9.6))
    columns = list(rest.values())
    if len(columns) < len(ranges) or np.nanmax(columns[1]) <= 90:
        return False
    return all(signs.lie_within(values, *ends) for values, ends in zip(columns, ranges, strict=False))


def _fit_depth_and_magnitude(rest: Numbers) -> bool:
    if any(map(signs.fit_moho, rest.values())) or any(
        len(set(each)) < len(each) / 3 for each in rest.values()
    ):
        return False
    return any(
        signs.lie_within(depth, -5, 100) and np.nanmax(depth) > 10 and signs.fit_magnitudes(magnitude)
        for pair in combinations(rest.values(), 2)
        for depth, magnitude in (pair, pair[::-1])
    )


def _as_hypocentres(rest: Numbers) -> Names:
    telling = [index for index, values in rest.items() if not signs.tell_nothing(values)] or list(rest)
    deep = [index for index in telling if not signs.fit_magnitudes(rest[index])]
    guess = dict.fromkeys((deep or telling)[:1], "depth")
    sizes = [index for index in telling if index not in guess and signs.fit_magnitudes(rest[index])]
    return guess | dict.fromkeys(sizes[:1], "magnitude")


def _as_values(rest: Numbers, reading: Reading) -> Names:
    guess: Names = {}
    has_velocities = any(signs.lie_within(values, 2.4, 9) for values in rest.values())
    levels = [index for index, values in rest.items() if len(set(signs.sample(values))) <= len(values) / 4]
    if levels and len(rest) > 1 and (has_velocities or reading.options.field in names.VOLUMES):
        guess[max(levels, key=lambda at: (signs.are_whole(rest[at]), np.ptp(signs.sample(rest[at]))))] = (
            "depth"
        )
    previous = None
    for index, values in rest.items():
        if index not in guess:
            fitting = _possible_names(values, previous, "depth" in guess.values())
            name = next((name for name in fitting if name not in guess.values()), None)
            guess |= {index: name} if name else {}
            previous = (name, values) if name in ("moho", "vpvs") else None
    if "vpvs" in guess.values() and {"elevation", "vpvs_error"} & {*guess.values()}:  # as from H-κ stacks
        guess = {index: name.replace("moho", "thickness") for index, name in guess.items()}
    if rest and not guess:
        guess[next(iter(rest))] = reading.options.field or "value"
    return guess


def _possible_names(values: np.ndarray, before: tuple[str, np.ndarray] | None, in_cube: bool) -> list[str]:
    middle = np.median(signs.sample(values))
    error_of = before[0] if before and signs.fit_errors(values, before[1]) else None
    fits = {
        "vpvs": signs.fit_vpvs(values),
        "moho_error": error_of == "moho",
        "vpvs_error": error_of == "vpvs" and signs.lie_within(values, 0, 0.3),
        "moho": not in_cube and signs.fit_moho(values),
        "conrad": not in_cube and signs.fit_moho(values) and middle < 30,
        "vp": signs.lie_within(values, 1.4, 14) and middle > 5,
        "vs": signs.lie_within(values, 0, 7.5) and 2.5 < middle < 5,
        "density": in_cube and signs.lie_within(values, 1, 5),
        "elevation": not in_cube and signs.fit_heights(values) and signs.sample(values).any(),
        "dvs": in_cube and signs.lie_within(values, -30, 30) and np.nanmin(values) < 0,
    }
    return [name for name, is_possible in fits.items() if is_possible]
