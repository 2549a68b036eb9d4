"""The two ways in which a check fails."""


class Rejected(Exception):
    """The certificate does not prove its claim for this instance. The message says why."""


class NoCertificate(Exception):
    """The checker has no rules for this problem, or cannot hold its numbers exactly."""
