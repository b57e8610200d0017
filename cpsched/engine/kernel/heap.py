"""A priority queue."""

import cython

from cpsched.base.kernels.arrays import Float, Floats, Int, Ints, Void, filled_floats, spare_ints
from cpsched.base.kernels.records import native


@cython.final
@cython.cclass
class Heap:
    """A binary heap in `items[1..size]`, with the least key first."""

    size: Int
    keys: Floats
    items: Ints

    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.keys = filled_floats(capacity + 1)
        self.items = spare_ints(capacity + 1)

    @native
    def push(self, key: Float, item: Int) -> Void:
        """Add an item."""
        self.size += 1
        place = self.size
        while place > 1 and self.keys[place >> 1] > key:
            self.keys[place] = self.keys[place >> 1]
            self.items[place] = self.items[place >> 1]
            place >>= 1
        self.keys[place] = key
        self.items[place] = item

    @native
    def pop(self) -> Int:
        """Take the item with the least key."""
        top, key, item = self.items[1], self.keys[self.size], self.items[self.size]
        self.size -= 1
        place: Int = 1
        while 2 * place <= self.size:
            child = 2 * place
            if child < self.size and self.keys[child + 1] < self.keys[child]:
                child += 1
            if self.keys[child] >= key:
                break
            self.keys[place] = self.keys[child]
            self.items[place] = self.items[child]
            place = child
        self.keys[place] = key
        self.items[place] = item
        return top
