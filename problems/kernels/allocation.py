"""Says in plain words that a kernel allocates, where numba prints a page of failed overloads."""

import re
from collections.abc import Callable
from typing import Any

from numba import TypingError

from hybridray.problems.core.errors import InputError

# What numba says, deep in that page, when code without its runtime makes an array, a list or text.
_SIGNS = re.compile(r"Only accept returning of array passed|NRT required but not enabled")
_PLACE = re.compile(r" at (.+) \((\d+)\)")


def explaining(compile_kernel: Callable[..., Any], function: Callable[..., Any]) -> Any:
    def compile_or_explain(*arguments: Any, **options: Any) -> Any:
        try:
            return compile_kernel(*arguments, **options)
        except (TypingError, RuntimeError) as error:
            if not _SIGNS.search(str(error)):
                raise
            raise InputError(_explanation(function, str(error))) from error

    return compile_or_explain


def _explanation(function: Callable[..., Any], page: str) -> str:
    """The innermost place outside numba is the line that allocates."""
    places = [each for each in _PLACE.findall(page) if not re.search(r"numba[/\\]", each[0])]
    where = " at {}, line {}".format(*places[0]) if places else ""
    return (
        f"the kernel {function.__name__} makes a new array or list{where}. Kernels cannot "
        "allocate, nor can the functions that they call, even plain njit ones. Make the array in "
        "Python, and pass it in"
    )
