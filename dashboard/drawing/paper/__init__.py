"""Figures for print, through Matplotlib, at the widths of journal columns."""
