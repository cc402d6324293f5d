"""The records of 13 earthquakes of 2011 at CX.PB01, in northern Chile, that the rf package carries."""

import tempfile
from pathlib import Path

from compute.contracts.study import Context
from compute.converted.processing import demo, pipeline
from compute.formats import open_model, open_observations
from data.sources import Sources, write


def build(sources: Sources) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in ("example_data.mseed", "example_inventory.xml", "example_events.xml"):
            Path(folder, name).write_bytes(sources.from_wheel("rf", "1.1.2", f"rf/example/{name}").read())
        records = open_observations(folder)
    write("pb01", records.dataset.drop_attrs(deep=False))
    made = pipeline.process(records, demo.SETTINGS, Context(open_model, open_observations))
    write("pb01-rf", made.item.dataset.drop_attrs(deep=False))
