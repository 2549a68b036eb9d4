"""The files in examples/clusters/: the script under a real Slurm, and the job beside its schema."""

import json
import os
import re
import shlex
import sys
from pathlib import Path

import pytest
import yaml
from clusters import hosts
from programs import ROOT, start, wait_until

EXAMPLES = ROOT / "examples" / "clusters"
NODES = "node1", "node2"
SLURM = f"""
ClusterName=test
SlurmctldHost=login
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
MpiDefault=none
StateSaveLocation=/run/state
SlurmdSpoolDir=/run/spool
SlurmdParameters=config_overrides
NodeName={",".join(NODES)} CPUs=1
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def slurm(tmp_path):
    """A login host and two nodes. They share one folder, where `sbatch` is run."""
    if why := hosts.lacking("slurmctld", "slurmd", "sbatch"):
        pytest.skip(why)
    (shared := tmp_path / "shared").mkdir()
    (shared / "slurm.conf").write_text(SLURM)
    with hosts.Network(tmp_path, ["login", *NODES], seen=[shared]) as network:
        for name in "login", *NODES:
            network[name].environment |= {
                "PATH": f"{Path(sys.executable).parent}:{hosts.SYSTEM_PATH}",
                "SLURM_CONF": str(shared / "slurm.conf"),
                "NUMBA_CACHE_DIR": str(shared / "kernels"),
            }
            network[name].start("slurmctld -D" if name == "login" else "slurmd -D")
        wait_until(lambda: network["login"].attempt("sinfo -ho '%D %t'").stdout == "2 idle\n")
        yield network, shared


@pytest.mark.slow
def test_a_slurm_job_leaves_a_folder_when_its_time_is_up_and_the_next_goes_on(slurm):
    network, shared = slurm
    login = network["login"]

    def submit(options, arguments):
        script = shlex.quote(str(EXAMPLES / "slurm.sh"))
        return int(login.run(f"cd {shared}; sbatch --parsable {options} {script} {arguments}"))

    def result_of(job):
        wait_until(lambda: not login.run("squeue --noheader"), 300)
        assert "JobState=COMPLETED" in login.run(f"scontrol show job {job}")
        return json.loads((shared / "proof" / "result.json").read_text())

    def is_proving(node):
        return any("holds" in title for title in network[node].titles())

    job = submit("--nodes=2 --time=30", "proof ta051 --method bb")
    wait_until(lambda: all(map(is_proving, NODES)), 300)
    login.run(f"scontrol update JobId={job} EndTime=now+75")
    first = result_of(job)
    assert (first["stopped_by"], first["engine"], first["workers"]) == ("interrupt", "ray", 2)
    for node in NODES:
        wait_until(lambda node=node: not any("raylet" in each for each in network[node].titles()))

    second = result_of(submit("--nodes=1 --time=30", "proof --engine ray --iterations 100000"))
    assert (second["stopped_by"], second["workers"]) == ("iterations", 1)
    assert second["stats"]["earlier_nodes"] == first["nodes"] > 0


def ray_job():
    _, job = yaml.safe_load_all((EXAMPLES / "rayjob.yaml").read_text())
    return job


def closed(schema):
    """Kubernetes drops a field that the schema lacks, so a mistyped one must fail here."""
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(each) for key, each in schema.items()}
    return (
        {"additionalProperties": False} | inner
        if "type" in schema and "properties" in schema
        else inner
    )


def test_the_ray_job_fits_kuberays_schema():
    if not os.environ.get("KUBERAY_CRD"):
        pytest.skip("set KUBERAY_CRD to KubeRay's ray.io_rayjobs.yaml")
    import jsonschema

    definition, job = yaml.safe_load(Path(os.environ["KUBERAY_CRD"]).read_text()), ray_job()
    group, version = job["apiVersion"].split("/")
    (served,) = (each for each in definition["spec"]["versions"] if each["name"] == version)
    assert (group, job["kind"]) == (
        definition["spec"]["group"],
        definition["spec"]["names"]["kind"],
    )
    schema = closed(served["schema"]["openAPIV3Schema"])
    jsonschema.Draft4Validator(schema).validate(job)
    job["spec"]["rayClusterSpec"]["workerGroupSpecs"][0]["maxReplica"] = 1
    assert not jsonschema.Draft4Validator(schema).is_valid(job)


def test_the_image_has_the_jobs_ray_and_every_package():
    image = (EXAMPLES / "Dockerfile").read_text()
    assert f"ray[default]=={ray_job()['spec']['rayClusterSpec']['rayVersion']}" in image
    copied = {name for line in re.findall(r"^COPY (.*) \S+$", image, re.M) for name in line.split()}
    assert copied == {"pyproject.toml", "README.md", "hybridray", "actors", "problems"}


@pytest.mark.slow
def test_the_jobs_commands_solve_and_then_resume(tmp_path):
    """Here, on one worker, and without any search."""
    entrypoint = ray_job()["spec"]["entrypoint"]
    resume, solve = (each.split() for each in re.findall(r"hybridray ([^;]*);", entrypoint))
    for words in solve, resume:
        arguments = [word.replace("/runs", str(tmp_path)) for word in words]
        process = start(*arguments, "--workers", 1, "--iterations", 0)
        assert not process.communicate()[1].count("error") and process.returncode == 0
    assert (tmp_path / "ta022" / "checkpoint.json").exists()
    assert "test -e /runs/ta022/checkpoint.json" in entrypoint
