"""The study `receiver-functions`, as a row for the table of studies."""

from compute.contracts.study import Context, Headline, Result, Study
from compute.converted.processing.demo import demo
from compute.converted.processing.pipeline import process
from compute.converted.processing.settings import ProcessingSettings

__all__: list[str] = []


def run(settings: ProcessingSettings, context: Context) -> Result:
    return process(context.observations(settings.data), settings, context)


STUDY = Study(
    "receiver-functions",
    "Receiver functions",
    "Orient, filter, check and deconvolve three-component records of distant earthquakes.",
    ProcessingSettings,
    run,
    demo,
    needs="Three-component records of distant earthquakes, with their stations and events.",
    demo_seconds=5,
    headlines=(
        Headline("Records kept", "{kept:,} of {records:,}"),
        Headline("Stations", "{stations:,}"),
        Headline("Earthquakes", "{events:,}"),
    ),
)
