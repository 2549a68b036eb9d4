"""Which node each actor should go to. These are wishes: no actor waits for its node."""

from collections import defaultdict

import ray

from hybridray.actors.role import COORDINATOR, ActorSpec


def cluster_cpus() -> int:
    return int(ray.cluster_resources().get("CPU", 0))


def plan_nodes(specs: list[ActorSpec]) -> dict[str, str]:
    """Nodes for the actors that today's cluster has room for, with each team or couple together.

    The coordinator stays with the driver, which outlives spot workers.
    """
    room = {n["NodeID"]: int(n["Resources"].get("CPU", 0)) for n in ray.nodes() if n["Alive"]}
    return {COORDINATOR: ray.get_runtime_context().get_node_id()} | pack(specs[1:], room)


def pack(specs: list[ActorSpec], room: dict[str, int]) -> dict[str, str]:
    """Puts each group on the fullest node that holds it whole, or else over the emptiest ones."""
    leader: dict[str, str] = {}
    groups: dict[str, list[ActorSpec]] = defaultdict(list)
    for spec in specs:
        leader[spec.name] = leader.get(spec.parent, spec.name)
        groups[leader[spec.name]].append(spec)
    nodes = {}
    for group in groups.values():
        need = sum(spec.worker for spec in group)
        node = min((each for each in room if room[each] >= need), key=room.__getitem__, default="")
        for spec in group:
            if not room.get(node):
                node = max(room, key=room.__getitem__)
            if room[node]:
                nodes[spec.name] = node
                room[node] -= spec.worker
    return nodes
