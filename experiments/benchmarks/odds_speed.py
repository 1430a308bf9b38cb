"""How long `robust` takes beside the release's, and `risk` beside `robust`, on one site's years.

    python experiments/benchmarks/odds_speed.py --weather FILE

Each command is a whole process on all cores, with an `error` forecast. This code's two commands run
before and after the release's one, and the mean of each pair is taken.
"""

import argparse
import tempfile
from pathlib import Path

from speed import RELEASE
from whole_commands import checked_out, measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weather", type=Path, required=True, help="many years of one site")
    site = [f"--weather={parser.parse_args().weather.resolve()}", "--set=forecast.kind=error"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        release = checked_out(RELEASE, folder / "release")

        def seconds(command: str, environment: dict[str, str] | None = None) -> float:
            taken = measured([command, *site], folder, environment).seconds
            print(f"{command}{', released' if environment else ''}: {taken:.0f} s", flush=True)
            return taken

        measured(["run", "--set=forecast.kind=error", "--set=operation.controller=reserve"], folder)
        robust, risk = seconds("robust"), seconds("risk")
        released = seconds("robust", release)
        robust, risk = (robust + seconds("robust")) / 2, (risk + seconds("risk")) / 2
    print(f"robust is {released / robust:.1f} times as fast as the release's")
    print(f"risk takes {risk / robust:.2f} of the time that robust does")


if __name__ == "__main__":
    main()
