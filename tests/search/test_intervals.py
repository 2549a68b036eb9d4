import math

from hypothesis import given
from hypothesis import strategies as st

from hybridray.search.coded_tree import CodedTree
from hybridray.search.intervals import Interval, IntervalPool

SIZE = 60
spans = st.lists(st.integers(0, SIZE), min_size=2, max_size=2, unique=True).map(sorted)


def test_numbers_follow_the_paper():
    code = CodedTree([3, 2, 1])
    assert [code.range((rank,)) for rank in range(3)] == [(0, 2), (2, 4), (4, 6)]
    assert (code.weight(0), code.number((1, 1)), code.leaf(5)) == (6, 3, (2, 1, 0))
    two = CodedTree([n**2 for n in range(15, 0, -1)])
    assert (two.size, two.weight(3)) == (math.factorial(15) ** 2, math.factorial(12) ** 2)


@given(spans)
def test_unfold_tiles_with_the_largest_nodes_and_fold_undoes_it(span):
    code = CodedTree([5, 4, 3, 1])
    nodes = list(code.unfold(*span))
    assert [leaf for node in nodes for leaf in range(*code.range(node))] == list(range(*span))
    assert list(code.fold(nodes)) == span
    for node in filter(None, nodes):
        start, end = code.range(node[:-1])
        assert start < span[0] or end > span[1]


@given(st.lists(st.tuples(st.integers(0, 6), st.sampled_from("abc"), spans), max_size=40))
def test_closed_and_open_intervals_always_tile_the_range(moves):
    pool, closed = IntervalPool([Interval(0, SIZE)]), set()
    for move, holder, (start, end) in moves:
        if move == 0:
            pool.close(start, end)
            closed |= set(range(start, end))
        elif move == 1:
            lent = {leaf for h in "abc" for each in pool.held_by(h) for leaf in range(*each[:2])}
            lease = pool.lend(holder, start, end)
            assert lease is None or not (lent | closed) & set(range(*lease[:2]))
        elif move == 2:
            pool.release(holder, keep=[Interval(start, end)])
            assert all(start <= each.start < each.end <= end for each in pool.held_by(holder))
        elif move == 3:
            pool.tighten(Interval(start, end, start))
        elif move == 4:
            pool.split(start + 1)
        else:
            pool.merge()
        still_open = [leaf for each in pool.intervals() for leaf in range(*each[:2])]
        assert sorted([*still_open, *closed]) == list(range(SIZE))
        assert pool.size == len(still_open)
        assert all(each.bound <= each.start for each in pool.intervals())
