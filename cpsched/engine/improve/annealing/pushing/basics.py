"""Heaps, and the journal that undoes a move."""

from cpsched.engine.improve.annealing.compiling import Array, compiled
from cpsched.engine.improve.annealing.pushing.tables import JOURNAL, Tables


@compiled
def heap_push(heap: Array, key: int, item: int) -> None:
    """Add to a heap whose row 0 holds its size."""
    place = heap[0, 0] + 1
    heap[0, 0] = place
    while place > 1 and heap[place >> 1, 0] > key:
        heap[place, 0] = heap[place >> 1, 0]
        heap[place, 1] = heap[place >> 1, 1]
        place >>= 1
    heap[place, 0] = key
    heap[place, 1] = item


@compiled
def heap_pop(heap: Array) -> int:
    """Take the item with the least key."""
    top: int = heap[1, 1]
    size = heap[0, 0] - 1
    key, item = heap[size + 1, 0], heap[size + 1, 1]
    heap[0, 0] = size
    place = 1
    while 2 * place <= size:
        child = 2 * place
        if child < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[place, 0] = heap[child, 0]
        heap[place, 1] = heap[child, 1]
        place = child
    heap[place, 0] = key
    heap[place, 1] = item
    return top


@compiled
def write(t: Tables, row: int, column: int, value: int) -> None:
    """Change a cell, and note how to change it back while the journal has room."""
    entry = t.counters[JOURNAL]
    if entry < len(t.journal):
        t.journal[entry, 0] = row
        t.journal[entry, 1] = column
        t.journal[entry, 2] = t.rows[row, column]
    t.counters[JOURNAL] = entry + 1
    t.rows[row, column] = value


@compiled
def undo(t: Tables, mark: int) -> None:
    """Take back every change since the journal had this length, and the work that they queued."""
    for entry in range(t.counters[JOURNAL] - 1, mark - 1, -1):
        t.rows[t.journal[entry, 0], t.journal[entry, 1]] = t.journal[entry, 2]
    t.counters[JOURNAL] = mark
    for place in range(1, t.forward[0, 0] + 1):
        t.steps[t.forward[place, 1]].in_forward = 0
    for place in range(1, t.backward[0, 0] + 1):
        t.steps[t.backward[place, 1]].in_backward = 0
    t.forward[0, 0] = t.backward[0, 0] = 0
