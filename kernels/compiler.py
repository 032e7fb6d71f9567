"""Two changes to how Numba compiles our kernels. Both rest on its internals, hence its pin.

- A computed index is unsigned. Numba would test each one, in case it counts from the end.
- A helper is not optimized and turned into machine code on its own, only as part of a kernel.
"""

from typing import Any

from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import AnalysisPass, register_pass
from numba.core.typed_passes import IRLegalization


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(AnalysisPass):  # type: ignore[misc]
    """Changes the signatures of array accesses. Numba then casts each index to fit."""

    _name = "nogood_unsigned_indices"

    def __init__(self) -> None:
        AnalysisPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_access = getattr(node, "op", type(node).__name__) in ("getitem", "SetItem")
            if is_access and signature and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index


class _Library(JITCodeLibrary):  # type: ignore[misc]
    vectorizes = True

    def _optimize_final_module(self) -> None:
        usual = config.LOOP_VECTORIZE  # safe to change: Numba holds its compiler lock
        config.LOOP_VECTORIZE = usual and self.vectorizes
        try:
            super()._optimize_final_module()
        finally:
            config.LOOP_VECTORIZE = usual


class _ScalarLibrary(_Library):
    vectorizes = False


class _InlinedLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code, and so has no address and no environment."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_InlinedLibrary":
        return self

    def set_env(self, _name: str, _environment: object) -> None:
        pass


class KernelCompiler(CompilerBase):  # type: ignore[misc]
    library: type = _Library

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), "nogood")
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.add_pass_after(_UnsignedIndices, IRLegalization)
        pipeline.finalize()
        return [pipeline]


class ScalarKernelCompiler(KernelCompiler):
    library = _ScalarLibrary


class HelperCompiler(KernelCompiler):
    library = _InlinedLibrary
