"""The paper's Table 1 as a sweep: in one process, on two workers, through a scheduler, and cached.

    python experiments/benchmarks/parallel_sweep.py [OPTIONS OF mpc-ops sweep]

Each is the whole command, start-up and report included. All must give the same results.csv.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SCENARIO = Path(__file__).parents[1] / "paper" / "table1.toml"


def sweep(out: Path, *options: str) -> tuple[float, str]:
    """The seconds that the command takes, and its table."""
    command = [sys.executable, "-m", "mpc_ops", "sweep", str(SCENARIO), "--out", str(out)]
    began = time.perf_counter()
    subprocess.run([*command, *options, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began, (out / "results.csv").read_text()


@contextmanager
def scheduler_with_two_workers(folder: Path) -> Iterator[str]:
    """Three separate processes on loopback, and the scheduler's address."""
    file = folder / "scheduler.json"

    def start(program: str, *options: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1"]
        command += ["--dashboard-address", "127.0.0.1:0", "--no-dashboard", *options]
        command += ["--scheduler-file", str(file), "--preload", "mpc_ops.execution.worker_setup"]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL)

    started = [start("scheduler", "--port", "0")]
    try:
        while started[0].poll() is None and not (file.exists() and file.stat().st_size):
            time.sleep(0.1)
        started += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        yield json.loads(file.read_text())["address"]
    finally:
        for process in started:
            process.kill()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        runs = {
            "One process": sweep(folder / "one", "--jobs", "1"),
            "At most two workers": sweep(folder / "two", "--jobs", "2"),
            "Again, once finished": sweep(folder / "two", "--jobs", "2"),
        }
        with scheduler_with_two_workers(folder) as address:
            runs["A scheduler with two workers"] = sweep(folder / "far", "--scheduler", address)

    one_s, table = runs["One process"]
    print("| Run | Seconds | Times as fast as one process | Same table |\n|---|---|---|---|")
    for label, (seconds, found) in runs.items():
        same = "yes" if found == table else "no"
        print(f"| {label} | {seconds:.0f} | {one_s / seconds:.2f} | {same} |")


if __name__ == "__main__":
    main()
