"""Keeping a worker process for each thread that performs runs, here or on a Dask worker."""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psutil

from nogood.studies.plan import Task
from nogood.studies.store import Outcome
from nogood.studies.worker import Allowance, Assignment

WATCH_SECONDS = 0.05
IDLE_SECONDS = 60  # then a worker leaves, in case the client that should dismiss it is gone


class Supervisor:
    """Starts a worker, hands it tasks, and kills it when a solver oversteps a limit."""

    def __init__(self, assignment: Assignment) -> None:
        self._plug_ins = (
            tempfile.TemporaryDirectory(prefix="nogood-") if assignment.plug_ins else None
        )
        path = assignment.search_path or [os.path.abspath(entry) for entry in sys.path]  # noqa: PTH100
        if self._plug_ins:
            path = [*path, self._plug_ins.name]
            for name, content in assignment.plug_ins.items():
                file = Path(self._plug_ins.name, name)
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
        # Idle threads of a linear algebra library spin, and would count as a run's CPU time.
        threads = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
        self._process = psutil.Popen(
            [sys.executable, "-P", "-c", "from nogood.studies.worker import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=threads | dict(os.environ) | {"PYTHONPATH": os.pathsep.join(path)},
            start_new_session=True,  # Ctrl-C is for the supervisor to handle
        )
        self._unsent: list[object] = [assignment]
        self._time_limit = assignment.time_limit
        self._allowance = Allowance()
        self._idle_since: float | None = None
        self._lock = threading.Lock()
        self.killed_for: str | None = None
        threading.Thread(target=self._watch, daemon=True).start()

    def claim(self) -> bool:
        """Keep the worker from leaving, and tell whether it is still there."""
        with self._lock:
            self._idle_since = None
            return self.killed_for is None and self._process.poll() is None

    def perform(self, tasks: list[Task]) -> list[Outcome]:
        """Give the outcomes of the first tasks: of as many as the worker does in one go."""
        outcomes: list[Outcome] = []
        try:
            for request in [*self._unsent, tasks]:
                pickle.dump(request, self._process.stdin)
            self._unsent.clear()
            self._process.stdin.flush()
            while (reply := pickle.load(self._process.stdout)) is not None:
                self._allowance = reply if isinstance(reply, Allowance) else Allowance()
                if isinstance(reply, Outcome):
                    outcomes.append(reply)
        except (EOFError, OSError, pickle.UnpicklingError):
            if (outcome := self._cause_of_death()) and len(outcomes) < len(tasks):
                outcomes.append(outcome)
        self._idle_since = time.monotonic()
        return outcomes

    def _cause_of_death(self) -> Outcome | None:
        """Give the outcome of the run that the worker died in, unless that run is not to blame."""
        code = self._process.wait() or 0
        if self.killed_for is None:
            how = f"was killed by signal {-code} ({signal.strsignal(-code)})" if code < 0 else ""
            return Outcome("error", error=f"the worker {how or f'exited with code {code}'}")
        if self.killed_for == "dismissal" or self._allowance == Allowance():
            return None
        seconds = self._time_limit if self.killed_for == "time_limit" else None
        return Outcome("unknown", self.killed_for, seconds=seconds)

    def kill(self, reason: str) -> None:
        self.killed_for = self.killed_for or reason
        with contextlib.suppress(psutil.Error):
            for process in [*self._process.children(recursive=True), self._process]:
                with contextlib.suppress(psutil.Error):
                    process.kill()
        self._process.wait()
        if self._plug_ins:
            self._plug_ins.cleanup()

    def _watch(self) -> None:
        """Time asleep counts toward the limit too, or a solver that hangs would never reach it."""
        watched, asleep, before = self._allowance, 0.0, 0.0
        with contextlib.suppress(psutil.Error):
            while self._process.poll() is None:
                time.sleep(WATCH_SECONDS)
                allowance, seconds = self._allowance, sum(self._process.cpu_times()[:2])
                if allowance is not watched:
                    watched, asleep = allowance, 0.0
                elif seconds == before and self._process.status() == psutil.STATUS_SLEEPING:
                    asleep += WATCH_SECONDS
                before = seconds
                with self._lock:
                    if seconds + asleep > allowance.seconds:
                        self.kill("time_limit")
                    elif self._process.memory_info().rss > allowance.bytes:
                        self.kill("memory_limit")
                    elif self._idle_since and time.monotonic() - self._idle_since > IDLE_SECONDS:
                        self.kill("dismissal")


_supervisors: dict[tuple[str, int], Supervisor] = {}
_dismissed: set[str] = set()
_roster = threading.Lock()


def perform(assignment: Assignment, tasks: list[Task]) -> list[Outcome]:
    """Perform some of the tasks, from the first on, in this thread's worker."""
    key = assignment.launch, threading.get_ident()
    with _roster:
        if assignment.launch in _dismissed:
            return []
        if key not in _supervisors or not _supervisors[key].claim():
            _supervisors[key] = Supervisor(assignment)
        supervisor = _supervisors[key]
    return supervisor.perform(tasks)


def dismiss(launch: str) -> None:
    """End the workers of a launch, and let no new one start."""
    with _roster:
        _dismissed.add(launch)
        for key in [key for key in _supervisors if key[0] == launch]:
            _supervisors.pop(key).kill("dismissal")
