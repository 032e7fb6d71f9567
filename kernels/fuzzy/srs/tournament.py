"""A tournament tree: the lowest of many keys, and any one of its ties, in logarithmic time.

Node 1 is the root, and node i has the children 2i and 2i + 1. The second half of the nodes are
the items. A tree starts with every key ABSENT and no ties.
"""

import math

from nogood.kernels.arrays import Float, Long, Record, Table
from nogood.kernels.jit import helper

ABSENT = math.inf


class Match(Record):
    key: Float  # the lowest below it
    ties: Long  # the items below it that have this key


def tree_length(items: int) -> int:
    return 2 << max(items - 1, 0).bit_length()


@helper
def key_of(tree: Table[Match], item: int) -> float:
    return tree[len(tree) // 2 + item].key


@helper
def set_key(tree: Table[Match], item: int, key: float) -> None:
    node, ties = len(tree) // 2 + item, int(key != ABSENT)
    while node and (tree[node].key != key or tree[node].ties != ties):
        tree[node].key, tree[node].ties = key, ties
        rival = tree[node ^ 1]
        ties = ties * (key <= rival.key) + rival.ties * (rival.key <= key)
        key = min(key, rival.key)
        node >>= 1


@helper
def tied_item(tree: Table[Match], rank: int) -> int:
    """Give the item of this rank, from 0, among those with the lowest key."""
    node, lowest = 1, tree[1].key
    while node < len(tree) // 2:
        on_left = tree[2 * node].ties * (tree[2 * node].key == lowest)
        goes_right = rank >= on_left
        rank -= on_left * goes_right
        node = 2 * node + goes_right
    return node - len(tree) // 2
