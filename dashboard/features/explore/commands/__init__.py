"""The commands on one model."""

from dashboard.features.explore.commands import draw, query

COMMANDS = {"info": query.info, "sample": query.sample, "section": draw.section, "map": draw.draw_map}
