"""Why a cluster cannot be used, and what to do about it, from the errors that Ray raises."""

import platform
import re

from hybridray.problems.core.errors import InputError
from hybridray.runs.environment import version

FROM_OUTSIDE = (
    "From outside the cluster, use --address ray://HEAD:10001, or submit a job: "
    "ray job submit --address http://HEAD:8265 --working-dir . -- hybridray solve ..."
)
_THEIR_VERSIONS = re.compile(r"cluster was started with:\s+Ray: (\S+)\s+Python: ([\w.+]+)")


def cannot_join(address: str, error: Exception | None = None) -> InputError:
    text = str(error or "").replace(r"\n", "\n").strip()
    if theirs := _THEIR_VERSIONS.search(text):
        why = _mismatch(*theirs.groups())
    elif re.search("authenticat|auth.token", f"{type(error).__name__} {text}", re.IGNORECASE):
        why = (
            "it asks for another token. Put the cluster's in ~/.ray/auth_token "
            "(`ray get-auth-token` prints it on the head), and set RAY_AUTH_MODE=token"
        )
    else:
        cause = text.rpartition("\n")[2].rstrip(".")  # a client's error holds a traceback
        why = f"{cause or 'it did not let this process in'}. {FROM_OUTSIDE}"
    return InputError(f"cannot join the Ray at {address}: {why}")


def require_installed(error: Exception) -> None:
    """For an actor that could not be built."""
    if re.search(r"No module named '_?hybridray", str(error)):
        raise InputError(
            "a node of the cluster lacks hybridray, or has another release. Install this one on "
            "every node, into the Python that Ray runs in"
        ) from None


def _mismatch(ray: str, python: str) -> str:
    ours = version("ray"), platform.python_version()
    steps = [f"use Python {python}"] * (python != ours[1])
    steps += [f'pip install "ray[default]=={ray}"'] * (ray != ours[0])
    return (
        f"it runs Ray {ray} on Python {python}, and this is Ray {ours[0]} on Python {ours[1]}. "
        f"They must be the same: {' and '.join(steps)} here, or send the command with "
        "`ray job submit`"
    )
