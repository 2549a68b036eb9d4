"""Why a cluster cannot be used, and what to do about it, from the errors that Ray raises."""

import platform
import re

from hybridray.problems.core.errors import InputError
from hybridray.runs.environment import version

FROM_OUTSIDE = (
    "From outside the cluster, use --address ray://HEAD:10001, or submit a job: "
    "ray job submit --address http://HEAD:8265 --working-dir . -- hybridray solve ..."
)
_TOKEN = (
    "put the one that `ray get-auth-token` prints on the head in ~/.ray/auth_token, "
    "and set RAY_AUTH_MODE=token"
)
_THEIR_VERSIONS = re.compile(r"cluster was started with:\s+Ray: (\S+)\s+Python: ([\w.+]+)")


def cannot_join(address: str, error: Exception | None = None) -> InputError:
    text = str(error or "").replace(r"\n", "\n").strip()
    if theirs := _THEIR_VERSIONS.search(text):
        return other_versions(address, *theirs.groups())
    if re.search("authenticat|auth.token", f"{type(error).__name__} {text}", re.IGNORECASE):
        return _refusal(address, f"it asks for a token that this machine lacks, so {_TOKEN}")
    # Between releases, and in older ones, Ray names neither of those causes.
    cause = text.rpartition("\n")[2].rstrip(".") or "no reply"  # a client's error is a traceback
    port = "The port for ray:// is usually 10001." if "://" in address else FROM_OUTSIDE
    return _refusal(
        address,
        f"{cause}. It must run Ray {version('ray')} on Python {platform.python_version()}, as "
        f"this machine does. If it asks for a token, {_TOKEN}. {port}",
    )


def other_versions(address: str, ray: str, python: str) -> InputError:
    ours = version("ray"), platform.python_version()
    steps = [f"use Python {python}"] * (python != ours[1])
    steps += [f'pip install "ray[default]=={ray}"'] * (ray != ours[0])
    return _refusal(
        address,
        f"it runs Ray {ray} on Python {python}, and this is Ray {ours[0]} on Python {ours[1]}. "
        f"They must be the same: {' and '.join(steps)} here, or send the command with "
        "`ray job submit`",
    )


def require_installed(error: Exception) -> None:
    """For an actor that could not be built."""
    if "No module named 'hybridray" in str(error):
        raise InputError(
            "a node of the cluster lacks hybridray, or has another release. Install this one on "
            "every node, into the Python that Ray runs in"
        ) from None


def _refusal(address: str, why: str) -> InputError:
    return InputError(f"cannot join the Ray at {address}: {why}")
