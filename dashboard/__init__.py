"""The application. It offers its command line and its routes; nothing in it is meant to be imported."""

__all__: list[str] = []
