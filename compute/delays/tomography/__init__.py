"""The study `delay-time`: linear tomography of bulletin delays (chapter 3)."""

__all__: list[str] = []
