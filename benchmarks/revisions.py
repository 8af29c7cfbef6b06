"""The paper's path in this checkout against another commit: the processor time of whole `solve` calls, in turns.

Usage: python -m benchmarks.revisions COMMIT
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_ROUNDS = 15
_INSTANCES = ("weak-50x1-s1", "uncorrelated-30x5-s1", "uncorrelated-70x5-s1")
_WORKER = """
import sys, time, bpso
for line in sys.stdin:
    name, engine, runs = line.split()
    instance, began = bpso.load_instance(name), time.process_time()
    bpso.solve(instance, runs=int(runs), seed=1, engine=engine, workers=1)
    print(time.process_time() - began, flush=True)
"""


def _worker(tree: Path | str) -> subprocess.Popen[str]:
    command, environment = [sys.executable, "-P", "-c", _WORKER], os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)


def _seconds(worker: subprocess.Popen[str], case: str) -> float:
    assert worker.stdin and worker.stdout
    print(case, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main(commit: str) -> None:
    if hasattr(os, "sched_setaffinity"):  # two cores need not be equally fast
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with _worker(_ROOT) as ours, _worker(folder) as theirs:
            print("instance engine runs: median ratio (quartiles), and the median time here")
            for case in (
                f"{name} {e} {runs}" for e in ("numpy", "compiled") for name in _INSTANCES for runs in (1, 20)
            ):
                pairs = [(_seconds(ours, case), _seconds(theirs, case)) for _ in range(_ROUNDS + 1)][1:]  # warmed up
                low, median, high = statistics.quantiles(here / there for here, there in pairs)
                seconds = statistics.median(here for here, _ in pairs)
                print(f"{case}: {median:.2f} ({low:.2f} to {high:.2f}), {seconds * 1000:,.1f} ms", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
