"""The elements of an XML file, streamed so that a large file costs little memory."""

from collections.abc import Iterator
from typing import Any

from compute.formats import limits
from compute.formats.files.input_file import InputFile
from compute.formats.options import Reading

__all__: list[str] = []


def elements(source: InputFile, tag: str, reading: Reading) -> Iterator[Any]:
    """Each element with this tag, in any namespace. Entities are never resolved."""
    from lxml import etree

    limits.check_bytes(source.name, source.size, limits.MARKUP_BYTES)
    try:
        with source.path.open("rb") as file:
            for _, element in etree.iterparse(
                file, tag=f"{{*}}{tag}", resolve_entities=False, no_network=True
            ):
                yield element
                element.clear()
    except etree.XMLSyntaxError as error:
        raise reading.error(f"is damaged or truncated XML at line {error.lineno}; copy it again") from None


def text_of(element: Any, path: str) -> str:
    if element is None:
        return ""
    return (element.findtext("/".join(f"{{*}}{step}" for step in path.split("/"))) or "").strip()


def number_of(element: Any, path: str) -> float:
    return float(text_of(element, path) or "nan")
