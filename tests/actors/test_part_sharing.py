"""Whatever messages are lost, the parts that reach the driver make one whole proof."""

import random
from functools import partial

import numpy as np
import pytest
from certificates import claim_of, save

import hybridray as hr
from hybridray.actors.messages.message import Message
from hybridray.actors.messages.part_sharing import PartSharing
from hybridray.actors.roles.certifier import Certifier
from hybridray.checker import check
from hybridray.checker.checking import instance_of
from hybridray.checker.open_nodes import OpenNodes
from hybridray.problems.flowshop.proofs.certificate import FlowShopWriter


@pytest.mark.parametrize("seed", range(10))
def test_lost_messages_and_forgotten_writers_cost_only_time(seed, monkeypatch, tmp_path):
    monkeypatch.setattr("hybridray.problems.kernels.certifying.SLICE", 2000)
    monkeypatch.setattr("hybridray.actors.roles.certifier.PART_SLICES", 2)
    monkeypatch.setattr("hybridray.actors.messages.part_sharing.MOST_WAITING", 5000)
    shop, rng = (
        hr.FlowShop(np.random.default_rng(seed).integers(1, 99, (11, 9))),
        random.Random(seed),
    )
    best, instance = hr.solve(shop, workers=1), instance_of(shop)
    writers = {
        name: Certifier(None, partial(FlowShopWriter, instance, best.objective)) for name in "abc"
    }
    sharing, open_nodes = PartSharing(instance.root), OpenNodes(instance.root)
    replies, parts = {}, []
    for _ in range(100_000):
        name, chance = rng.choice("abc"), rng.random()
        if chance < 0.5:
            writers[name].step()
        elif chance < 0.52:
            sharing.forget(name)
        elif chance < 0.6:
            for part in sharing.collect():
                open_nodes.replace(part)
                parts.append(part)
        elif name in replies:
            writers[name].read(replies.pop(name))
        else:
            report, reply = Message(), Message()
            writers[name].write(report)
            if rng.random() < 0.95:
                sharing.answer(name, report, reply)
            replies[name] = reply if rng.random() < 0.95 else Message()
        if not len(open_nodes):
            break
    save(tmp_path / "proof", claim_of(shop, best.solution), parts)
    assert check(shop, tmp_path / "proof").parts > 3
