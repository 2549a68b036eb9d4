"""Symmetries of a square table whose items also carry labels (a row of linear costs, say)."""

from collections.abc import Iterator

import numpy as np

from hybridray.problems.core.components import Array


def twins(table: Array, labels: Array) -> Array:
    """For each item, the first one that it can be exchanged with and change nothing."""
    first = np.arange(len(table))
    for group in _look_alike(table, labels):
        # A few rounds find the large classes; an item that is missed is merely its own twin.
        for _ in range(max(8, 20_000 // len(table))):
            if len(group) < 2:
                break
            leader, same = group[0], np.ones(len(group), bool)
            for side in table, table.T:
                others = side[group]
                others[:, leader], others[range(len(group)), group] = (
                    side[group, group],
                    side[group, leader],
                )
                same &= (others == side[leader]).all(axis=1)
            first[group[same]] = leader
            group = group[~same]
    return first


def exchanges(first: Array) -> Iterator[Array]:
    """The renumberings that exchange an item with the `first` of its twins."""
    for item in np.flatnonzero(first != np.arange(len(first))):
        order = np.arange(len(first))
        order[[item, first[item]]] = first[item], item
        yield order


def automorphisms(table: Array, labels: Array, most: int, effort: int = 4000) -> list[list[int]]:
    """Up to `most` renumberings that change nothing, leaving out those that only move twins."""
    size = len(table)
    alike = np.zeros((size, size), bool)
    for group in _look_alike(table, labels):
        alike[np.ix_(group, group)] = True
    first = twins(table, labels)

    def extend(images: list[int], options: Array) -> Iterator[list[int]]:
        nonlocal effort
        item = len(images)
        if item == size:
            yield images
            return
        for image in {first[each]: each for each in np.flatnonzero(options[item])[::-1]}.values():
            if (effort := effort - 1) < 0:
                return
            fits = (table[item, :, None] == table[image]) & (table[:, [item]] == table[:, image])
            fits[:, image] = False
            yield from extend([*images, int(image)], options & fits)

    found: list[list[int]] = []
    for images in extend([], alike) if size <= 64 else ():
        if len(found) == most:
            break
        if images != list(range(size)):
            found.append(images)
    return found


def _look_alike(table: Array, labels: Array) -> list[Array]:
    """Groups of items that agree in their labels and in the entries of their rows and columns."""
    looks = np.hstack([labels, np.sort(table), np.sort(table.T), table.diagonal()[:, None]]) + 0
    groups: dict[bytes, list[int]] = {}
    for item, look in enumerate(looks):
        groups.setdefault(look.tobytes(), []).append(item)
    return [np.array(group) for group in groups.values()]
