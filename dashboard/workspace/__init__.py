"""What an instance keeps on disk."""

__all__: list[str] = []
