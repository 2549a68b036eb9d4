"""A clean instance with distractions at random reads as itself, or gives our own error."""

import random

import numpy as np
import pytest
from typed_tables import beside, listing, read_noting, saved, turned

import hybridray as hr

NAMES = ["Anvil", "Bolt", "Chain", "Drum", "Easel", "Flange", "Grate", "Hasp", "Ingot"]
NOTES = ["Prepared for the March meeting", "* rough figures", "Quelle: Werk 2", "Note: draft"]


class Typist:
    def __init__(self, seed):
        self.draw, self.rng = random.Random(seed), np.random.default_rng(seed)

    def one(self, words):
        return self.draw.choice(words.split("|"))

    def maybe(self, chance=0.35):
        return self.draw.random() < chance

    def further(self, size, columns):
        """Some of these columns, and of those that any list may have."""
        columns = {
            self.one("Order no|ID|Ref|Nummer|Código"): sorted(
                self.draw.sample(range(3000, 3200), size)
            ),
            self.one("Customer|Typ|Kategoria"): self.draw.choices(["red", "blue", "grey"], k=size),
            self.one("Notes|Remarque"): self.draw.choices(["", "", "ask Kim"], k=size),
        } | columns
        chosen = [(heading, cells) for heading, cells in columns.items() if self.maybe()]
        cut = self.draw.randint(0, len(chosen))
        return dict(chosen[:cut]), dict(chosen[cut:])

    def shop(self):
        jobs, machines = self.draw.randint(4, 8), self.draw.randint(2, 4)
        times, stem = self.rng.integers(1, 40, (jobs, machines)), self.one("M|Machine |Poste ")
        before, after = self.further(
            jobs,
            {
                self.one("Total|Summe|Total time"): times.sum(axis=1),
                self.one("Due|Deadline|Scadenza"): self.rng.integers(20, 200, jobs),
                self.one("Priority|Prioridad"): self.rng.integers(1, 4, jobs),
            },
        )
        headings = [f"{stem}{k + 1}" for k in range(machines)]
        cell = self.one("{}|{}|{} min|{}.0").format
        rows = listing(
            self.one("Job|Auftrag|Order|"), headings, NAMES[:jobs], times, before, after, cell
        )
        for label, values in (
            ("Total|Somme|", times.sum(axis=0)),
            ("Mean", times.mean(axis=0).round(1)),
        ):
            rows += [[self.one(label), *[""] * len(before), *values]] * self.maybe()
        return hr.FlowShop(times), turned(rows) if self.maybe(0.2) else rows

    def knapsack(self):
        items, resources = self.draw.randint(4, 9), self.draw.randint(1, 3)
        values = self.rng.integers(1, 90, (items, 1 + resources))
        limits = values[:, 1:].sum(axis=0) * 2 // 3
        ratio = (values[:, 0] / values[:, 1]).round(2)
        before, after = self.further(
            items, {self.one("Ratio|Wskaźnik"): ratio, "Select": [0] * items}
        )
        headings = [self.one("Profit|NPV|Wert|Valor"), *["Cost", "Staff", "Year 3"][:resources]]
        rows = listing(self.one("Item|Projet|"), headings, NAMES[:items], values, before, after)
        gap = [""] * len(before)
        rows += [[self.one("Total|Used|Suma"), *gap, *values.sum(axis=0)]] * self.maybe()
        rows += [[self.one("Capacity|Budget|Limite"), *gap, self.one("|0|-"), *limits]]
        clean = hr.Knapsack(values[:, 0], values[:, 1:].T, limits)
        return clean, turned(rows) if self.maybe(0.2) else rows

    def qap(self):
        size = self.draw.randint(3, 6)
        flow = self.rng.integers(1, 30, (size, size)) * (self.rng.random((size, size)) < 0.7)
        flow[range(size), range(size)], upper = (
            0,
            np.triu(self.rng.integers(1, 50, (size, size)), 1),
        )
        charts = []
        for values, titles in (
            (flow, "Flow|Trips|Flux"),
            (upper + upper.T, "Distance|Metres|Abstand"),
        ):
            names = range(1, size + 1) if self.maybe() else self.draw.sample(NAMES, size)
            cells, titled = values.astype(object), self.maybe()
            cells[range(size), range(size)] = self.one("0||-|x")
            if values is not flow and self.maybe():
                cells[np.tril_indices(size, -1)] = ""
            totals = {"Total": values.sum(axis=1)} if values is flow and self.maybe() else {}
            rows = listing(
                self.one("From/To|" if titled else titles), names, names, cells, after=totals
            )
            rows += [["Total", *values.sum(axis=0), values.sum()]] * bool(totals)
            charts.append([[self.one(titles)]] * titled + rows)
        self.draw.shuffle(charts)
        rows = (
            beside(*charts)
            if self.maybe(0.2)
            else [*charts[0], *[[]] * self.maybe(0.8), *charts[1]]
        )
        return hr.QAP(flow, upper + upper.T), rows

    def page(self, rows):
        above = [[self.draw.choice(NOTES)], *[["Week:", 7]] * self.maybe(), []]
        rows = above * self.maybe() + rows + [[], [self.draw.choice(NOTES)]] * self.maybe()
        rows = [["", *row] for row in rows] if self.maybe(0.2) else rows
        return [[x.item() if isinstance(x, np.generic) else x for x in row] for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["shop", "knapsack", "qap"])
def test_distractions_never_change_the_instance(kind, tmp_path):
    refused = []
    for seed in range(SEEDS := 150):
        typist = Typist(seed)
        clean, rows = getattr(typist, kind)()
        file = tmp_path / ("a.xlsx" if typist.maybe(0.1) else "a.csv")
        try:
            problem, _ = read_noting(saved(file, typist.page(rows), typist.one(",|;|\t")))
        except hr.InputError as error:
            refused.append((seed, str(error)))
        else:
            assert problem.fingerprint == clean.fingerprint, (seed, rows)
    assert len(refused) <= SEEDS // 20, refused
