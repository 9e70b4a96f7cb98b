"""A binary min-heap in a fixed array. The caller keeps its size."""

from vrpsa_cli.kernels.jit import inline, record
from vrpsa_cli.problem.instance import Array

ENTRY = record("key", "item")


@inline
def push(heap: Array, size: int, key: float, item: int) -> int:
    """Returns the new size."""
    at = size
    while at > 0:
        parent = (at - 1) >> 1
        if heap[parent].key <= key:
            break
        heap[at] = heap[parent]
        at = parent
    heap[at].key, heap[at].item = key, item
    return size + 1


@inline
def pop(heap: Array, size: int) -> tuple[float, int, int]:
    """Returns the least key, its item and the new size."""
    key, item = heap[0].key, heap[0].item
    size -= 1
    last, at, child = heap[size].key, 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= last:
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = heap[size]
    return key, item, size
