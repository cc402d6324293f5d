"""What each test removed, as tables, a summary and a warning."""

from collections import Counter

import numpy as np
import pandas as pd

from compute.contracts import Observations
from compute.contracts.study import Chart, Result
from compute.converted import traces
from compute.converted.processing import quality
from compute.converted.processing.orientation import turned_sensors

__all__: list[str] = []

OUT_OF_RANGE = "distance out of range"
TOO_SMALL = "magnitude too small"
DUPLICATE = "second sensor of a station"
_CURES = {
    **dict.fromkeys(quality.TESTS, "try a weaker quality or another band"),
    quality.MISTIMED: "lower gauss, or raise peak_time if the stations stand on sediments",
    quality.ODD_AMPLITUDE: "check the sensors' orientation, or widen peak_amplitude",
    quality.POOR_FIT: "lower min_fit",
    OUT_OF_RANGE: "widen distance",
    TOO_SMALL: "lower min_magnitude",
}


def build_result(item: Observations, unmade: Counter[str], total: int) -> Result:
    table = item.dataset.drop_dims("time").to_dataframe()
    removed = unmade + Counter(table.rejected[table.rejected != ""])
    order = [reason for reason in unmade if reason not in quality.TESTS] + [*quality.TESTS, traces.BY_HAND]
    counts = np.array([removed[reason] for reason in order])
    kept = table[table.rejected == ""]
    warnings = list(turned_sensors(item.dataset))
    if len(kept) < total / 2:
        reason, count = removed.most_common(1)[0]
        cure = _CURES.get(reason, "check the data")
        warnings.append(
            f"Only {len(kept)} of {total} records are kept; {count} went for: {reason}. To keep more, {cure}."
        )
    stations = table.assign(kept=table.rejected == "").groupby("station", as_index=False)
    tables = {
        "quality control": pd.DataFrame({"Test": order, "Removed": counts, "Left": total - counts.cumsum()}),
        "stations": stations.agg(Traces=("kept", "size"), Kept=("kept", "sum")).rename(
            columns={"station": "Station"}
        ),
        "traces": pd.DataFrame(
            {
                "Trace": kept.label,
                "Back-azimuth (°)": kept.back_azimuth,
                "Distance (°)": kept.distance,
                "Fit (%)": kept.fit,
            }
        ),
    }
    summary = {
        "records": total,
        "kept": len(kept),
        "stations": int(kept.station.nunique()),
        "events": int(kept.event.nunique()),
        "removed": {reason: removed[reason] for reason in order},
    }
    chart = Chart(
        "Where the kept traces come from", "traces", "Back-azimuth (°)", "Distance (°)", lines=False
    )
    return Result(item, summary, tables, (chart,), tuple(warnings))
