import gc
import threading
import weakref

import pytest

import hybridray as hr
from hybridray.actors.actor import Actor
from hybridray.engines import local
from hybridray.runs.cpus import cgroup_quotas


def with_cpus(monkeypatch, count, *arguments, **options):
    monkeypatch.setattr(local, "local_cpus", lambda: count)
    result = hr.solve(*arguments, seed=1, engine="local", **options)
    return result.solution, result.bound, result.iterations, result.nodes, result.stats


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "method", "iterations", "options"),
    [
        ("tai30a", "pareots", 60_000, {"params": {"update": 3000}}),
        ("tai20a", "auto", 10**9, {"target": 703482}),
        ("tai12a", "ga-bb", 10**9, {"params": {"ga_share": 0.6}}),
        ("ta051", "beam", 100_000, {"params": {"k": 30_000}}),
    ],
)
def test_a_run_repeats_on_any_number_of_cpus(monkeypatch, problem, method, iterations, options):
    options = options | {"iterations": iterations, "workers": 4}
    first, *others = (with_cpus(monkeypatch, n, problem, method, **options) for n in (1, 2, 4))
    assert others == [first, first]


def test_workers_compute_at_the_same_time_and_leave_no_thread(monkeypatch):
    both, step, before = threading.Barrier(2, timeout=60), Actor.step, threading.active_count()
    met = set()

    def meet(actor):
        if actor.spec.name not in met:
            both.wait()
            met.add(actor.spec.name)
        return step(actor)

    monkeypatch.setattr(Actor, "step", meet)
    with_cpus(monkeypatch, 2, "tai20a", "rots", iterations=100, workers=2)
    assert len(met) == 2
    assert threading.active_count() <= before


V1 = {"cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("membership", "groups", "least"),
    [
        ("0::/a/b", {"a/b": {"cpu.max": "max 100000"}, "a": {"cpu.max": "250000 100000"}}, 2.5),
        ("0::/", {"": {"cpu.max": "max 100000"}}, None),
        ("3:cpuset:/x\n2:cpu,cpuacct:/docker/1", {"cpu": V1 | {"cpu.cfs_quota_us": "300000"}}, 3),
        ("2:cpu:/job", {"cpu/job": V1 | {"cpu.cfs_quota_us": "-1"}}, None),
    ],
)
def test_quotas_of_both_cgroup_versions_and_of_parents(tmp_path, membership, groups, least):
    files = {"proc/self/cgroup": membership}
    for group, settings in groups.items():
        files |= {f"sys/fs/cgroup/{group}/{name}": text for name, text in settings.items()}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert min(cgroup_quotas(tmp_path), default=None) == least


@pytest.mark.parametrize("method", ["auto", "bb", "pareots"])
def test_a_run_lets_go_of_its_arrays_without_the_garbage_collector(monkeypatch, method):
    models, build = [], hr.QAP.model

    def watched(problem):
        models.append(weakref.ref(model := build(problem)))
        return model

    hr.solve("tai12a", method, iterations=100, workers=2, engine="local")  # compiling makes circles
    monkeypatch.setattr(hr.QAP, "model", watched)
    gc.disable()
    try:
        hr.solve("tai12a", method, iterations=100, workers=2, engine="local")
        assert [model() for model in models] == [None]
    finally:
        gc.enable()
