"""How a share is shown."""


def percent(share: float) -> str:
    """A share that is not zero is never shown as such."""
    return f"{100 * share:.1e}%" if 0 < share < 1e-4 else f"{share:.2%}"
