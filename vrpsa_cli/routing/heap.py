"""A binary min-heap in a fixed array. The caller keeps its size."""

from typing import TypeAlias

from vrpsa_cli.runtime.arrays import Record, Records
from vrpsa_cli.runtime.jit import inline


class HeapEntry(Record):
    key: float  # the least comes out first
    index: int  # of the caller's item


Heap: TypeAlias = Records[HeapEntry]


@inline
def push(heap: Heap, size: int, key: float, index: int) -> int:
    """Returns the new size."""
    at = size
    while at > 0:
        parent = (at - 1) >> 1
        if heap[parent].key <= key:
            break
        heap[at] = heap[parent]
        at = parent
    heap[at].key, heap[at].index = key, index
    return size + 1


@inline
def pop(heap: Heap, size: int) -> tuple[float, int, int]:
    """Returns the least key, its index and the new size."""
    key, index = heap[0].key, heap[0].index
    size -= 1
    last, at, child = heap[size].key, 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key  # an `if` here is mispredicted half the time
        if heap[child].key >= last:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
    return key, index, size
