"""The kinds of measurement that several formats give, and what their readers assume alike."""

__all__: list[str] = []

TELESEISMIC = "teleseismic-picks"
WIDE_ANGLE = "wide-angle-picks"
RECORD_SECTION = "record-section"
BULLETIN = "bulletin"
PATHS = "dispersion-paths"
CURVES = "dispersion-curves"

DEFAULT_EVENT_DEPTH = 10.0  # km
# In km. A greater depth without a unit is in metres.
DEEPEST_EVENT = 800
DEEPEST_SHOT = 12
