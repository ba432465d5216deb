"""Joins the study's tables in the current folder with polars, and prints the seconds it took.

Each mouse gets the nearest hole of its site within the caliper, even if another has it too.
"""

import os
import sys
import time

import polars as pl


def main() -> None:
    start = time.perf_counter()
    mice, holes = (pl.scan_csv(name).sort("score") for name in ["mice.csv", "holes.csv"])
    pairs = mice.join_asof(
        holes,
        on="score",
        by="site",
        strategy="nearest",
        tolerance=float(sys.argv[1]),
        coalesce=False,
        check_sortedness=False,
    )
    pairs.sink_csv(os.devnull)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
