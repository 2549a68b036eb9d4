"""The permutation flow shop."""

from functools import partial

from hybridray.problems.core.catalog import Declaration
from hybridray.problems.flowshop.answer import Schedule
from hybridray.problems.flowshop.problem import FlowShop
from hybridray.problems.flowshop.reading.generator import INSTANCES, taillard
from hybridray.problems.flowshop.reading.reader import FlowShopReader

DECLARATION = Declaration(
    FlowShop,
    FlowShopReader(),
    built_in={f"ta{k:03}": partial(taillard, k) for k in range(1, len(INSTANCES) + 1)},
    everyday=partial(taillard, 21),
    answer=Schedule,
    certifier="hybridray.problems.flowshop.proofs.certificate:FlowShopWriter",
)
