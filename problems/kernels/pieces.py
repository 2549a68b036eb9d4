"""Compiles the pieces of a kernel only as far as LLVM's intermediate code.

numba optimises every function together with all that it calls, and makes machine code of it. A
piece five calls deep is thus built six times, though only the kernel's copy ever runs. This uses
private parts of numba, so it is tried on a small piece before the first real one.
"""

from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable


class _Unbuilt(JITCodeLibrary):
    """Code that is only ever linked into a kernel."""

    @property
    def codegen(self) -> Any:
        """numba asks for it to point machine code at its Python objects, and there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _Shortcut(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class PieceCompiler(_Shortcut):
    def compile_extra(self, func: Any) -> Any:
        return (_Shortcut if shortcut_works() else Compiler).compile_extra(self, func)


@cache
def shortcut_works() -> bool:
    @register_jitable(pipeline_class=_Shortcut, no_cfunc_wrapper=True)
    def double(number: int) -> int:
        return 2 * number

    try:
        return bool(numba.njit(lambda number: double(number))(21) == 42)
    except Exception:
        return False
