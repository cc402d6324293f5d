"""The study `waveform`: partitioned waveform inversion (Zielhuis 1992, chapters 5 to 7)."""

__all__: list[str] = []
