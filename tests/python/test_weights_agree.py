"""The command line and the package each turn weights into counts, and must get the same totals."""

import subprocess

import numpy as np
import pandas as pd
import pytest

import mousehole


def side(random, kind, groups):
    """Each group's weights add up to about the same."""
    labels = np.resize(np.arange(groups), random.integers(groups, 40))
    weights = random.random(len(labels)) ** 3 + 0.01
    weights /= np.bincount(labels, weights)[labels]
    positions = random.integers(-(10**6), 10**6, len(labels))
    return pd.DataFrame(
        {
            "x": positions / 1000 if kind == "short" else positions,
            "w": (weights + 0.01).round(2) if kind == "short" else weights,
            "g": labels,
        }
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_command_line_and_the_package_agree(seed, tmp_path):
    random = np.random.default_rng(seed)
    kind, groups = ["short", "long"][seed % 2], 1 + seed % 3
    mice, holes = side(random, kind, groups), side(random, kind, groups)
    mice.to_csv(tmp_path / "m.csv", index=False)
    holes.to_csv(tmp_path / "h.csv", index=False)
    rules = {"normalize": seed % 4 < 2, "allow_partial": kind == "short"}
    rules |= [{}, {"squared": True}, {"max_placed": 0.625}][seed // 8]
    flags = [f"--{name.replace('_', '-')}={it}" for name, it in rules.items() if it]
    command = "mousehole solve --mice m.csv --holes h.csv --mice-weight w --holes-weight w"
    command += " --position x --group g --verify " + " ".join(flags).replace("=True", "")
    printed = subprocess.check_output(command.split(), cwd=tmp_path, text=True)
    solution = mousehole.solve(
        mice.x,
        holes.x,
        mouse_weights=mice.w,
        hole_weights=holes.w,
        mouse_groups=mice.g,
        hole_groups=holes.g,
        **rules,
    )
    total = solution.total_cost or solution.total_distance
    assert float(printed.split()[0]) == pytest.approx(total, rel=1e-9)
