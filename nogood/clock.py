"""A CPU clock that stands still while Numba compiles a kernel or loads one from the cache."""

import time
from collections.abc import Callable

import numba
import numpy as np
from numba.core import entrypoints, event


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    """Sums the CPU time spent under Numba's compiler lock, for anyone's kernels."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.observers: list[Callable[[bool], None]] = []  # told when it starts and stops
        self._depth = 0
        self._since = 0.0

    def on_start(self, _event: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._since = time.process_time()
            self._tell(True)

    def on_end(self, _event: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.process_time() - self._since
            self._tell(False)

    def _tell(self, compiling: bool) -> None:
        for observer in self.observers:
            observer(compiling)


compiler = _CompilerWatch()
event.register("numba:compiler_lock", compiler)

# Numba finishes setting itself up in the first call of a kernel, where a run would be charged.
entrypoints.init_all()
numba.typeof(np.zeros(0))


def cpu_seconds() -> float:
    return time.process_time() - compiler.seconds
