"""The study `receiver-functions`: from three-component records to receiver functions."""

__all__: list[str] = []
