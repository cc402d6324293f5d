"""The colours of lines and symbols, on the screen and on paper."""

INK = "#1f2933"
PAPER = "#fffffe"
MUTED = "#7b8794"
GRID = "rgba(123,135,148,0.22)"
# For lines over a colour map, which is the same in both themes.
DARK = "#202020"
# Okabe and Ito's colours, which people with colour blindness tell apart.
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b8794")
# What the user placed or chose.
ACCENT = "#d6006e"
UNRESOLVED = "#cdd1d6"
PLATE_EDGE = "#00a896"
# Behind a map's colours, so that what has no data looks like it.
BLANK = "#e9ecef"
