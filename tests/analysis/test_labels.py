"""pandas objects, dicts, sparse matrices and graphs mean what their users expect."""

import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from programs import python

import hybridray as hr

pytestmark = pytest.mark.filterwarnings("error::hybridray.InputWarning")

INDEXES = {
    "default": pd.RangeIndex(5),
    "filtered": pd.Index([0, 2, 3, 7, 9]),
    "numbers": pd.Index([104, 101, 103, 102, 105]),
    "text": pd.Index(["e", "E", "lab", "Hall", "Größe"]),
    "levels": pd.MultiIndex.from_tuples(zip("aabbc", [1, 2, 1, 2, 1], strict=True)),
}
every_index = pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
every_seed = pytest.mark.parametrize("seed", range(4))


def shuffled(data, rng, columns=False):
    data = data.iloc[rng.permutation(len(data))]
    return data.iloc[:, rng.permutation(data.shape[1])] if columns else data


def chart(rng, index):
    return pd.DataFrame(rng.integers(1, 100, (len(index),) * 2), index, index)


def items(rng, index):
    return pd.DataFrame(rng.integers(1, 100, (len(index), 3)), index, ["profit", "kg", "m3"])


@every_index
@every_seed
def test_a_knapsacks_series_and_frames_are_aligned(index, seed):
    rng = np.random.default_rng(seed)
    frame, limits = items(rng, index), pd.Series({"kg": 150, "m3": 170})
    profits = shuffled(frame.profit, rng) if seed else frame.profit
    expected = frame.loc[profits.index, ["kg", "m3"]].to_numpy().T
    weights = shuffled(frame[["kg", "m3"]], rng)
    for given in weights, weights.T, [weights.kg, frame.m3], {"m3": frame.m3, "kg": weights.kg}:
        knapsack = hr.Knapsack(profits, given, limits)
        assert knapsack.profits.tolist() == profits.tolist()
        assert knapsack.weights.tolist() == expected.tolist()
        assert knapsack.capacities.tolist() == [150, 170]
    for given in frame.kg, weights.kg, weights[["kg"]]:
        assert hr.Knapsack(profits, given, 60).weights.tolist() == expected[:1].tolist()


@every_index
def test_a_knapsacks_rules_are_aligned(index):
    rng = np.random.default_rng(0)
    frame, copies = items(rng, index), pd.Series([1, 2, 3, 4, 5], index)
    limits, least = {"kg": 300, "m3": 400}, pd.Series({"m3": 20, "kg": 10})
    weights = frame[["kg", "m3"]]
    given = hr.Knapsack(frame.profit, weights, limits, minimums=least, copies=copies[::-1])
    plain = frame.profit.tolist(), weights.to_numpy().T, [300, 400]
    expected = hr.Knapsack(*plain, minimums=[10, 20], copies=[1, 2, 3, 4, 5])
    assert given.fingerprint == expected.fingerprint


def test_a_column_of_names_is_aligned_by_the_index_beside_it():
    frame = pd.DataFrame({"item": list("abc"), "profit": [3, 1, 2], "kg": [30, 10, 20]})
    for weights in frame, frame.sort_values("kg", ascending=False):
        knapsack = hr.Knapsack(frame.profit.sort_values(), weights[["item", "kg"]], 40)
        assert knapsack.weights.tolist() == [[10, 20, 30]]
        assert knapsack.label([0, 2]) == ["b", "a"]


def test_lists_and_arrays_go_by_position():
    profits = pd.Series([3, 1, 2]).sort_values()
    for weights in [7, 8, 9], np.array([7, 8, 9]):
        assert hr.Knapsack(profits, weights, 9).weights.tolist() == [[7, 8, 9]]


def test_a_square_frame_without_names_has_a_row_for_each_constraint():
    knapsack = hr.Knapsack(pd.Series([1, 2]), pd.DataFrame([[1, 2], [3, 4]]), pd.Series([5, 6]))
    assert knapsack.weights.tolist() == [[1, 2], [3, 4]]


def test_labels_that_differ_are_refused_or_warned_of():
    with pytest.raises(hr.InputError, match="'b' is missing; 'c' is unknown"):
        hr.Knapsack(pd.Series({"a": 1, "b": 2}), pd.Series({"a": 1, "c": 2}), 2)
    with pytest.raises(hr.InputError, match="'a' is used twice"):
        hr.Knapsack(pd.Series([1, 2], ["a", "a"]), [1, 2], 2)
    frame = pd.DataFrame({"profit": [1, 2, 3], "kg": [4, 5, 6]})
    with pytest.raises(hr.InputError, match="weights"):
        hr.Knapsack(frame.profit[frame.kg > 4], frame.kg, 9)
    with pytest.warns(hr.InputWarning, match="matched by position"):
        hr.Knapsack(frame.profit.set_axis(list("abc")), frame.kg, 9)


@every_index
@every_seed
def test_charts_are_aligned_on_both_sides(index, seed):
    rng = np.random.default_rng(seed)
    flow, distance, linear = (chart(rng, index) for _ in range(3))
    given = [shuffled(each, rng, columns=True) for each in (flow, distance, linear)]
    given[0] = given[0] if seed else flow.iloc[:, ::-1]
    rows, places = given[0].index, given[1].index
    plain = [flow.loc[rows, rows], distance.loc[places, places], linear.loc[rows, places]]
    plain = [each.to_numpy() for each in plain]
    assert hr.QAP(*given).fingerprint == hr.QAP(*plain).fingerprint
    assert hr.Q3AP.from_qap(*given[:2]).fingerprint == hr.Q3AP.from_qap(*plain[:2]).fingerprint


def test_a_default_index_names_nothing_and_any_other_gives_strings():
    frame = chart(np.random.default_rng(0), pd.RangeIndex(3))
    assert hr.QAP(frame, frame[[2, 0, 1]]).label([0, 1, 2]) is None
    assert hr.FlowShop(frame).label([0, 1, 2]) is None
    assert hr.Knapsack(frame[0], frame[1][::-1], 9).label([0]) is None
    assert hr.FlowShop(frame[::-1]).label([0, 2, 1]) == ["2", "0", "1"]
    assert hr.Knapsack(frame[0][1:], frame[1][1:], 9).label([0]) == ["1"]


def test_charts_as_read_csv_and_pivot_table_make_them():
    table, rooms = np.array([[0, 5, 1], [2, 0, 7], [3, 4, 0]]), [12, 10, 11]
    headed = pd.DataFrame(table, columns=["12", "10", "11"])
    stacked = pd.DataFrame(table, rooms, rooms).stack().rename_axis(["a", "b"]).rename("trips")
    with_column = headed[["11", "12", "10"]].assign(room=rooms).iloc[:, [3, 0, 1, 2]]
    for flow in headed, with_column, stacked, stacked[stacked > 0]:
        problem = hr.QAP(flow, table)
        assert problem.flow.tolist() == table.tolist()
        assert problem.labels["facilities"] == ["12", "10", "11"]
    pivoted = stacked.reset_index().pivot_table(["trips"], "a", "b")
    assert hr.QAP(pivoted, table).flow.tolist() == [[0, 7, 2], [4, 0, 3], [5, 1, 0]]


def test_a_chart_with_margins_or_half_its_labels_gives_a_warning():
    trips = pd.crosstab(pd.Series(list("aab")), pd.Series(list("bba")), margins=True)
    with pytest.warns(hr.InputWarning, match="'All' is taken as data"):
        hr.QAP(trips, np.ones((3, 3)))
    with pytest.warns(hr.InputWarning, match="matched by position"):
        hr.QAP(pd.DataFrame(np.eye(3), columns=[3, 1, 2]), np.ones((3, 3)))


def test_a_department_may_be_called_as_columns_of_names_are():
    names = ["Parts", "Orders", "Lab"]
    flow = pd.DataFrame([[0, 5, 1], [2, 0, 7], [3, 4, 0]], names, names)
    for given in flow, flow.reset_index(), flow.reset_index(drop=True):
        problem = hr.QAP(given, flow.to_numpy())
        assert (problem.flow.tolist(), problem.labels["facilities"]) == (
            flow.values.tolist(),
            names,
        )


def test_names_that_differ_in_case_are_one_unless_both_occur():
    flow = pd.DataFrame([[1, 2, 3], [4, 5, 6], [7, 8, 9]], ["e", "E", "ab"], ["E", " AB", "e"])
    problem = hr.QAP(flow, np.ones((3, 3)), fixed={"E": 0, "Ab": 1})
    assert problem.flow.tolist() == [[3, 1, 2], [6, 4, 5], [9, 7, 8]]
    assert problem.fixed == {1: 0, 2: 1}


@pytest.mark.parametrize("heading", ["job", "Job No.", "ID", "order_id", "index", "Unnamed: 0"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_numeric_job_column_is_no_machine(heading, place):
    frame = pd.DataFrame({"Cut": [5, 9, 4], "Weld": [1.5, 3, 8]})
    frame.insert(place, heading, [1017, 1003, 1042])
    shop = hr.FlowShop(frame)
    assert shop.times.tolist() == [[5, 1.5], [9, 3], [4, 8]]
    assert shop.labels == {"jobs": ["1017", "1003", "1042"], "machines": ["Cut", "Weld"]}


def test_a_column_that_counts_the_jobs_shows_itself_in_any_language():
    frame = pd.DataFrame({"Auftrag": [3, 1, 2, 5, 4], "Säge": [5, 9, 4, 4, 1]})
    with pytest.warns(hr.InputWarning, match="'Auftrag' is taken to number the rows"):
        assert hr.FlowShop(frame).times.shape == (5, 1)
    assert hr.FlowShop(frame.set_axis(["m1", "m2"], axis=1)).times.shape == (5, 2)


def test_steps_of_the_work_stay_machines_and_doubts_are_voiced():
    frame = pd.DataFrame({"Order": [7, 2, 4], "Code": [1, 2, 3], "Label": [9, 8, 5]}, list("abc"))
    assert hr.FlowShop(frame).times.shape == (3, 3)
    with pytest.warns(hr.InputWarning, match="'Order' is taken to number the rows"):
        assert hr.FlowShop(frame.reset_index(drop=True)).labels["machines"] == ["Code", "Label"]
    for heading in "Total", "Due date":
        with pytest.warns(hr.InputWarning, match=f"'{heading}' is taken as data"):
            hr.FlowShop(frame.assign(**{heading: 20}))


def test_a_shop_takes_a_name_beside_an_id_and_refuses_other_text():
    frame = pd.DataFrame({"id": [7, 8], "Cut": [5, 9], "Name": ["a", "b"], "Weld": [1, 3]})
    assert hr.FlowShop(frame).labels == {"jobs": ["a", "b"], "machines": ["Cut", "Weld"]}
    with pytest.raises(hr.InputError, match="'Note' holds text"):
        hr.FlowShop(frame.assign(Note="urgent"))
    for layout in "records", "list":
        with pytest.raises(hr.InputError, match="'id' seems to hold names"):
            hr.FlowShop(frame.drop(columns="Name").to_dict(layout))


def test_a_shop_in_long_form_keeps_its_machines_in_order():
    frame = pd.DataFrame({"Saw": [5, 9], "Lathe": [1, 3], "Paint": [2, 2]}, ["b", "a"])
    for given in frame.stack(), frame.to_dict("index"), pd.concat({"time": frame}, axis=1):
        shop = hr.FlowShop(given)
        assert shop.times.tolist() == frame.to_numpy().tolist()
        assert shop.labels == {"jobs": ["b", "a"], "machines": ["Saw", "Lathe", "Paint"]}


@every_index
@every_seed
def test_a_shops_rules_are_aligned(index, seed):
    rng = np.random.default_rng(seed)
    times, setups = items(rng, index).set_axis(list("ABC"), axis=1), chart(rng, index)
    rules = {
        name: pd.Series(rng.integers(1, 99, 5), index) for name in ("due", "release", "weights")
    }
    given = {name: shuffled(each, rng) for name, each in rules.items()}
    shop = hr.FlowShop(times, objective="tardiness", setups=shuffled(setups, rng, True), **given)
    plain = {name: each.to_numpy() for name, each in (rules | {"setups": setups}).items()}
    assert shop.fingerprint == hr.FlowShop(times.values, objective="tardiness", **plain).fingerprint


def test_due_dates_from_a_sorted_frame_with_a_job_column():
    frame = pd.DataFrame({"job": [2, 0, 1], "Cut": [5, 9, 4], "due": [20, 30, 10]})
    shop = hr.FlowShop(frame[["job", "Cut"]], objective="tardiness", due=frame.due.sort_values())
    assert shop.due.tolist() == [20, 30, 10]


def test_a_dict_of_strings_means_its_values():
    strings = {"first": "GATT", "second": "TAC"}
    for given in strings, pd.Series(strings), pd.DataFrame({"dna": strings}):
        problem = hr.Supersequence(given)
        assert (problem.strings, problem.labels["strings"]) == (("GATT", "TAC"), list(strings))


def test_sparse_matrices():
    sparse = pytest.importorskip("scipy.sparse")
    table = np.array([[0, 5, 0], [2, 0, 7], [0, 4, 0]])
    for kind in sparse.csr_matrix, sparse.coo_array, sparse.lil_array, sparse.dok_matrix:
        assert hr.QAP(kind(table), kind(table.T)).fingerprint == hr.QAP(table, table.T).fingerprint
        assert hr.FlowShop(kind(table)).times.tolist() == table.tolist()
        assert hr.Knapsack([1, 2, 3], kind(table), [9, 9, 9]).weights.tolist() == table.tolist()


def test_graphs():
    nx = pytest.importorskip("networkx")
    edges = [("b", "a", {"weight": 3}), ("a", "c", {}), ("b", "a", {"weight": 3})]
    rooms = dict(nx.all_pairs_dijkstra_path_length(nx.path_graph("xyz")))
    for kind in nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph:
        problem = hr.QAP(kind(edges), rooms)
        assert problem.flow.tolist() == nx.to_numpy_array(kind(edges)).tolist()
        assert problem.distance.tolist() == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
        assert problem.label([2, 1, 0]) == {"b": "z", "a": "y", "c": "x"}
    numbered = hr.QAP(
        nx.DiGraph([(2, 0, {"trips": 4}), (1, 2, {"trips": 6})]), nx.complete_graph(3)
    )
    assert numbered.flow.tolist() == [[0, 0, 0], [0, 0, 6], [4, 0, 0]]
    assert numbered.label([0, 1, 2]) is None
    with pytest.raises(hr.InputError, match="nothing from 'x' to 'z'"):
        hr.QAP(nx.Graph(edges), nx.path_graph("xyz"))
    with pytest.raises(hr.InputError, match="'cost', 'trips'"):
        hr.QAP(nx.Graph([(0, 1, {"trips": 4, "cost": 2})]), rooms)


def test_no_library_is_imported_to_know_its_objects():
    program = "import sys, hybridray as hr; hr.QAP([[1]], [[1]]); hr.FlowShop({'a': [1]}); "
    program += "print({'pandas', 'scipy', 'networkx', 'matplotlib'} & set(sys.modules))"
    assert python("-c", program) == "set()\n"


def test_integers_are_positions_with_a_warning_where_labels_disagree():
    flow = chart(np.random.default_rng(0), pd.Index([1, 2, 3]))
    makers = [
        lambda one: hr.QAP(flow, flow.to_numpy(), fixed={one: 0}),
        lambda one: hr.QAP(flow, flow.to_numpy(), forbidden=[(one, 0)]),
        lambda one: hr.Knapsack(flow[1], flow[2], 200, fixed={one: 1}),
    ]
    for make in makers:
        with pytest.warns(hr.InputWarning, match="1 is taken as a position.*labelled '2'"):
            assert make(1).fingerprint == make("2").fingerprint
        assert make(0).fingerprint == make("1").fingerprint != make("2").fingerprint
        with pytest.raises(hr.InputError, match="for the label, write '3'"):
            make(3)
        with pytest.raises(hr.InputError, match="nothing is named '4'"):
            make("4")


def test_a_tuple_names_an_entry_of_a_multiindex():
    flow = chart(np.random.default_rng(0), INDEXES["levels"])
    problem = hr.QAP(flow, flow, fixed={("b", 1): "a / 2"})
    assert problem.fixed == {2: 1}
    assert problem.labels["facilities"][:2] == ["a / 1", "a / 2"]


def test_what_is_too_large_is_refused_before_it_is_copied():
    huge = np.broadcast_to(np.int8(1), (6000, 6000))
    row = [1] * 6000
    makers = [
        lambda table: hr.QAP(table, table),
        lambda table: hr.Q3AP.from_qap(table, table),
        hr.FlowShop,
        lambda table: hr.Knapsack(row, table, row),
    ]
    for make, table in itertools.product(
        makers, [huge, [row] * 6000, pd.DataFrame(huge, copy=False)]
    ):
        tracemalloc.start()
        try:
            with pytest.raises(hr.InputError, match="over the limit"):
                make(table)
            assert tracemalloc.get_traced_memory()[1] < huge.size / 4
        finally:
            tracemalloc.stop()
