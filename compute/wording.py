"""Small phrases that messages share."""

__all__: list[str] = []


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number:,} {noun}s"
