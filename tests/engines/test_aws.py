"""cluster.yaml through Ray's AWS launcher, against moto's imitation of AWS in this process.

moto boots nothing, and takes any image. So the lookup that AWS would make for a `resolve:ssm:`
image is made here, with the head's own credentials.
"""

import json
import re
from datetime import date
from fnmatch import fnmatch
from importlib.metadata import distribution
from importlib.util import find_spec

import pytest
import yaml
from programs import ROOT, shipped_cluster

pytestmark = pytest.mark.slow

REGION = "us-west-2"
DUMMIES = {"AWS_ACCESS_KEY_ID": "testing", "AWS_SECRET_ACCESS_KEY": "testing"}


@pytest.fixture
def aws(monkeypatch, tmp_path):
    if not find_spec("moto"):
        pytest.skip("it needs the extra [test-clusters]")
    import boto3
    import moto

    settings = {"AWS_EC2_METADATA_DISABLED": "true", "AWS_DEFAULT_REGION": REGION}
    for name, value in (DUMMIES | settings | {"HOME": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.delenv("AWS_PROFILE", raising=False)
    monkeypatch.setattr("ray.autoscaler._private.aws.config.time.sleep", lambda _: None)
    monkeypatch.chdir(ROOT)
    forget_clients()
    with moto.mock_aws(config={"iam": {"load_aws_managed_policies": True}}):
        yield boto3
    forget_clients()


def forget_clients():
    from ray.autoscaler._private.aws import utils

    utils.resource_cache.cache_clear()
    utils.client_cache.cache_clear()


def bootstrapped(config):
    from ray.autoscaler._private.commands import _bootstrap_config

    return _bootstrap_config(config, no_config_cache=True)


def launch(config, kind):
    from ray.autoscaler._private.aws.node_provider import AWSNodeProvider

    provider = AWSNodeProvider(config["provider"], config["cluster_name"])
    node = config["available_node_types"][kind]["node_config"]
    provider.create_node(node, {"ray-user-node-type": kind}, 1)


def credentials_of(aws, profile):
    (role,) = aws.client("iam").get_instance_profile(InstanceProfileName=profile)[
        "InstanceProfile"
    ]["Roles"]
    given = aws.client("sts").assume_role(RoleArn=role["Arn"], RoleSessionName="head")
    names = {"AccessKeyId": "access_key_id", "SecretAccessKey": "secret_access_key"}
    names["SessionToken"] = "session_token"
    return {f"aws_{name}": given["Credentials"][key] for key, name in names.items()}


def image_parameter():
    alias = shipped_cluster()["available_node_types"]["spot"]["node_config"]["ImageId"]
    return alias.removeprefix("resolve:ssm:")


def look_up_image(aws, credentials):
    aws.client("ssm", **credentials).get_parameters(Names=[image_parameter()])


def test_the_head_is_launched_and_may_launch_spot_workers(aws):
    from moto.core import enable_iam_authentication

    template = (ROOT / "examples" / "clusters" / "aws-role.yaml").read_text()
    # moto checks the action, but names no resource for it. So the pattern is checked here.
    (pattern,) = re.findall(r"Resource: (arn:\S+)", template)
    assert fnmatch(f"arn:aws:ssm:{REGION}::parameter{image_parameter()}", pattern)
    template = template.replace(pattern, "'*'")
    aws.client("cloudformation").create_stack(
        StackName="hybridray", TemplateBody=template, Capabilities=["CAPABILITY_NAMED_IAM"]
    )
    config = bootstrapped(shipped_cluster())
    launch(config, "head")
    (head,) = aws.resource("ec2").instances.all()
    credentials = credentials_of(aws, head.iam_instance_profile["Arn"].rpartition("/")[2])
    config["provider"]["aws_credentials"] = credentials
    with enable_iam_authentication():
        look_up_image(aws, credentials)
        launch(config, "spot")
    machines = list(aws.resource("ec2").instances.all())
    kinds = [(each.instance_type, each.instance_lifecycle) for each in machines]
    assert kinds == [("m7a.xlarge", None), ("c7a.4xlarge", "spot")]
    assert not machines[1].iam_instance_profile
    assert [disk.size for each in machines for disk in each.volumes.all()] == [50, 50]

    (group,) = {each["GroupId"] for machine in machines for each in machine.security_groups}
    rules = aws.resource("ec2").SecurityGroup(group).ip_permissions
    assert [(each["FromPort"], each["ToPort"]) for each in rules if each["IpRanges"]] == [(22, 22)]
    (worker,) = aws.client("ec2").describe_instance_types(InstanceTypes=["c7a.4xlarge"])[
        "InstanceTypes"
    ]
    offered = config["available_node_types"]["spot"]["resources"]["CPU"]
    assert worker["VCpuInfo"]["DefaultCores"] == offered


def test_rays_own_role_could_not_look_up_the_image(aws):
    from botocore.exceptions import ClientError
    from moto.core import enable_iam_authentication

    config = shipped_cluster()
    del config["available_node_types"]["head"]["node_config"]["IamInstanceProfile"]
    config = bootstrapped(config)
    profile = config["head_node"]["IamInstanceProfile"]["Arn"].rpartition("/")[2]
    credentials = credentials_of(aws, profile)
    with enable_iam_authentication(), pytest.raises(ClientError, match="ssm:GetParameters"):
        look_up_image(aws, credentials)


def test_the_head_only_coordinates_and_nothing_listens_to_the_world():
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    types = config["available_node_types"]
    assert types[config["head_node_type"]]["resources"] == {"CPU": 0}
    assert types["spot"]["min_workers"] == 0
    assert config["auth_mode"] == "token"
    assert "security_group" not in config["provider"]
    assert "0.0.0.0" not in json.dumps(config)


UBUNTU = {"24.04": (date(2029, 5, 31), (2, 39))}  # the end of standard support, and glibc


def test_the_image_is_in_support_and_its_glibc_takes_our_dependencies():
    types = yaml.safe_load((ROOT / "cluster.yaml").read_text())["available_node_types"]
    (image,) = {each["node_config"]["ImageId"] for each in types.values()}
    supported_until, glibc = UBUNTU[re.search(r"ubuntu/server/([\d.]+)/stable/current", image)[1]]
    assert date.today() < supported_until, "name a newer Ubuntu in cluster.yaml"
    for package in "llvmlite", "numba", "numpy", "pandas", "pyarrow", "ray":
        tags = re.findall(r"manylinux_(\d+)_(\d+)", distribution(package).read_text("WHEEL"))
        assert min((tuple(map(int, tag)) for tag in tags), default=(2, 17)) <= glibc, package
