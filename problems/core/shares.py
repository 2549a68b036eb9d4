"""How shares, estimated times and sizes are shown."""

from collections.abc import Callable, Sequence


def percent(share: float) -> str:
    """A share that is not zero is never shown as such."""
    return f"{100 * share:.1e}%" if 0 < share < 1e-4 else f"{share:.2%}"


def rough_time(seconds: float) -> str:
    """To two digits, in a unit that suits it."""
    units = {"years": 365.25 * 86400, "days": 86400, "h": 3600, "min": 60}
    name, length = next((unit for unit in units.items() if seconds >= 2 * unit[1]), ("s", 1))
    return f"{two_digits(seconds / length)} {name}"


def rough_size(count: float) -> str:
    """Of a file, to two digits."""
    units = {"TB": 1e12, "GB": 1e9, "MB": 1e6, "kB": 1e3}
    name, length = next((unit for unit in units.items() if count >= 0.995 * unit[1]), ("bytes", 1))
    return f"{two_digits(count / length)} {name}"


def rough_range(ends: Sequence[float | None], show: Callable[[float], str] = rough_time) -> str:
    """Such as "4 to 19 min". With no upper end, it says that it is only a least figure."""
    low, high = (None if each is None else show(each) for each in ends)
    if low is None or high is None:
        return f"over {low}"
    number, _, unit = low.partition(" ")
    return f"{number if high.endswith(f' {unit}') else low} to {high}"


def two_digits(number: float) -> str:
    rounded = float(f"{number:.2g}")
    return (
        f"{rounded:,g}" if rounded < 1e6 else f"{rounded:.1e}".replace("e+0", "e").replace("+", "")
    )
