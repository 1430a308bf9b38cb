"""Timing whole commands, each in a process of its own, with this code or an earlier commit's."""

import contextlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

ROOT = Path(__file__).parents[2]


class Usage(NamedTuple):
    """What a command took. The memory is the most that it and its workers held together."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:,.0f} s, {self.megabytes:,.0f} MB"


def measured(
    words: list[str],
    folder: Path,
    environment: Mapping[str, str] | None = None,
    out: Path | None = None,
) -> Usage:
    """Run `mpc-ops` with these words in `folder`. By default, `out` is a new folder inside it."""
    out = out or Path(tempfile.mkdtemp(dir=folder))
    command = [sys.executable, "-m", "mpc_ops", *words, f"--out={out}"]
    began, peak = time.perf_counter(), 0
    with psutil.Popen(
        command, stdout=subprocess.DEVNULL, cwd=folder, env={**os.environ, **(environment or {})}
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                process.wait(0.1)
    if process.returncode:
        raise RuntimeError(f"{words} failed")
    return Usage(time.perf_counter() - began, peak / 1e6)


def checked_out(commit: str, folder: Path) -> dict[str, str]:
    """Write a commit's code into a folder, and return the environment in which that code runs."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return {"PYTHONPATH": str(folder)}


def years_of_weather(year: pd.DataFrame, count: int, path: Path) -> Path:
    """Write so many years from 1901 on, in which each day is one from the same season."""
    hours = pd.date_range("1901-01-01", f"{1900 + count}-12-31 23:00", freq="h", name="time")
    shifts = np.random.default_rng(0).integers(-10, 11, len(hours) // 24).repeat(24)
    rows = (24 * (hours.day_of_year - 1 + shifts) + hours.hour) % len(year)
    year.iloc[rows].set_axis(hours).round(4).to_csv(path)
    return path
