"""The queue of fast marching: entries in the exact order of their times.

One heap of the whole front is deep, and no cache holds it. Here only the entries of the present short span of
time are in a heap. Later ones wait unsorted, in a linked list for each span. The spans' width changes the
speed, never the order.
"""

from typing import NamedTuple

import numpy as np

from compute.jit import lean_kernel

_BEFORE = 0
_AFTER = 1
_WAITING = -1  # in a list
_ABSENT = -2


class Queue(NamedTuple):
    """Entries are numbered from 0. In ``links`` the lists' heads come after them, one for each span."""

    times: np.ndarray
    places: np.ndarray
    links: np.ndarray
    heap: np.ndarray
    keys: np.ndarray
    start: float
    spans_per_second: float


def empty_queue(room: int, start: float, end: float, spans: int) -> Queue:
    """For ``room`` entries at once. Times before ``start`` or past ``end`` are only slower."""
    links = np.empty((room + spans, 2), np.int32)
    links[room:] = np.arange(room, room + spans)[:, None]
    return Queue(
        times=np.empty(room),
        places=np.empty(room, np.int32),
        links=links,
        heap=np.empty(room + 1, np.int32),
        keys=np.empty(room + 1),
        start=start,
        spans_per_second=spans / (end - start),
    )


@lean_kernel
def _rise(queue: Queue, place: int, key: float, entry: int) -> None:
    """Put an entry into the heap at ``place`` or above."""
    while place > 0:
        parent = (place - 1) >> 1
        if queue.keys[parent] <= key:
            break
        queue.keys[place] = queue.keys[parent]
        queue.heap[place] = queue.heap[parent]
        queue.places[queue.heap[place]] = place
        place = parent
    queue.keys[place] = key
    queue.heap[place] = entry
    queue.places[entry] = place


@lean_kernel
def clear(queue: Queue, entry: int) -> None:
    """Make an entry new: without a time, and not queued."""
    queue.times[entry] = np.inf
    queue.places[entry] = _ABSENT


@lean_kernel
def bring_forward(queue: Queue, entry: int, time: float, span: int, size: int) -> int:
    """Give an entry an earlier time, while the heap holds ``size`` entries up to ``span``; its new size."""
    queue.times[entry] = time
    links = queue.links
    place = queue.places[entry]
    if place >= 0:
        _rise(queue, place, time, entry)
        return size
    if place == _WAITING:
        before = links[entry, _BEFORE]
        after = links[entry, _AFTER]
        links[before, _AFTER] = after
        links[after, _BEFORE] = before
    room = len(queue.times)
    own_span = int(min(max((time - queue.start) * queue.spans_per_second, 0.0), len(links) - room - 1.0))
    if own_span <= span:
        _rise(queue, size, time, entry)
        return size + 1
    head = room + own_span
    after = links[head, _AFTER]
    links[entry, _BEFORE] = head
    links[entry, _AFTER] = after
    links[after, _BEFORE] = entry
    links[head, _AFTER] = entry
    queue.places[entry] = _WAITING
    return size


@lean_kernel
def next_span(queue: Queue, span: int) -> tuple[int, int]:
    """Fill the empty heap from the next span that has entries: that span, and their number, or 0."""
    room = len(queue.times)
    size = 0
    while size == 0 and room + span + 1 < len(queue.links):
        span += 1
        entry = queue.links[room + span, _AFTER]
        while entry < room:
            _rise(queue, size, queue.times[entry], entry)
            size += 1
            entry = queue.links[entry, _AFTER]
    return span, size


@lean_kernel
def pop(queue: Queue, size: int) -> int:
    """Take the earliest entry from a heap that then has ``size`` left."""
    earliest = queue.heap[0]
    place = 0
    child = 1
    while child < size:
        child += int((child + 1 < size) & (queue.keys[child + 1] < queue.keys[child]))
        queue.keys[place] = queue.keys[child]
        queue.heap[place] = queue.heap[child]
        queue.places[queue.heap[place]] = place
        place = child
        child = 2 * child + 1
    _rise(queue, place, queue.keys[size], queue.heap[size])
    return earliest
