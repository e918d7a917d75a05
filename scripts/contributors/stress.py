"""Draws cases from the gallery and validates each. scripts/stress.sh builds, and runs this."""
from __future__ import annotations

import argparse
import math
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

# The range of each family's parameter, which `csym-validate --list` explains. The set `unseen` is
# left out, so that no fix is fitted to it.
FAMILIES: dict[str, tuple[float, float] | None] = {
    "scaled_barrier": (1, 12),
    "weak_absorber": (1, 10),
    "strong_absorber": (10, 1000),
    "cubic_on_grid": (5, 40),
    "henon_heiles": (1, 6),
    "laser_cavity": (1, 100),
    "hankel_clean": (1, 60),
    "hankel_noisy": (10, 1e15),
    "atom_array": (1, 15),
    "atoms_on_waveguide": (1, 31),
    "fourier": None,
    "exceptional_pair": None,
    "double_well": (1, 25),
    "kicked_box": (1, 100),
    "pt_lattice": (1, 45),
    "flat_bands": (1, 1000),
    "isotropic_update": None,
    "noisy_identity": (1, 18),
    "mixed_scales": (1, 24),
    "sparse": (1, 6),
    "wire_loop": (1, 50),
    "antenna_row": (1, 15),
    "grating": (1, 30),
    "modal_damping": (1, 100),
    "lined_duct": (1, 100),
    "open_nucleus": (1, 50),
    "bloch_torrey": (1, 1e5),
    "berggren_basis": (1, 50),
    "power_grid": (1, 1e6),
    "wide_mirrors": (2, 30),
    "coupled_channels": (1, 1000),
    "channel_flow": (100, 1e6),
    "mixing_layer": (10, 1e5),
    "few_scatterers": (1, 100),
    "extended_target": (1, 100),
    "twin_absorbers": (1, 1000),
    "matched_layers": (1, 30),
    "rough_ring": (1, 16),
    "ginzburg_landau": (1, 10),
    "absorbing_box": (1, 1e4),
}
# With --selections, these join them.
OTHER_FAMILIES: dict[str, tuple[float, float] | None] = {
    "definite_pencil": (1, 1e12),
    "complex_pencil": None,
    "gaussian_pencil": (1, 6),
    "finite_elements": (1, 10),
    "lossy_beam": (1, 500),
    "damped_beam": (1, 500),
    "leaky_slab": (1, 30),
    "open_resonator": (1, 10),
    "massless_end": None,
    "graded_mesh": (1, 40),
    "piezo_rod": None,
    "mixed_units": (1, 30),
    "spline_absorber": (1, 100),
    "spline_scaling": (1, 10),
    "layered_slab": (1, 30),
    "banded": (1, 20),
    "absorbing": None,
    "H3": None,
    "repeated": (1, 1000),
    "clustered": (1, 1000),
}
POINTS = ("0", "1", "1i", "3.4-0.01i", "-2+0.5i", "100")
# Each precision with its share of the draws, and its largest order as a share of double's.
PRECISIONS = {"double": (14, 1), "single": (3, 1), "quad": (2, 0.15), "40": (1, 0.15)}
PATIENCE_SECONDS = 600


def draw_selection(source: random.Random) -> str:
    count = 1 + round(source.random() ** 2 * 15)
    near = f"--count {count} --near {source.choice(POINTS)}"
    return source.choice([near, near, f"--count {count} --largest", "--band"])


def draw(seed: int, largest: int, selections: bool) -> list[str]:
    """The arguments of one case, which depend on nothing but these."""
    source = random.Random(seed)
    families = {**FAMILIES, **OTHER_FAMILIES} if selections else FAMILIES
    name = source.choice(list(families))
    span = families[name]
    if span:
        name += f":{math.exp(source.uniform(*map(math.log, span))):.4g}"
    (precision,) = source.choices(list(PRECISIONS), [share for share, _ in PRECISIONS.values()])
    order = 1 + round(source.random() ** 1.5 * PRECISIONS[precision][1] * (largest - 1))
    return (
        f"--matrices {name} --sizes {order} --precision {precision} --method accurate --seed {seed}"
        f" {draw_selection(source) if selections else ''}"
    ).split()


def fails(validate: str, arguments: list[str]) -> bool:
    try:
        done = subprocess.run(
            [validate, *arguments],
            capture_output=True,
            env={**os.environ, "OMP_NUM_THREADS": "1"},
            timeout=PATIENCE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return True
    return done.returncode != 0


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(prog="stress.sh", allow_abbrev=False)
    parser.add_argument("validate", help=argparse.SUPPRESS)
    parser.add_argument("--draws", type=positive, default=2000)
    parser.add_argument("--seed", type=positive, default=1, help="of the first draw")
    parser.add_argument("--largest", type=positive, default=250, help="order")
    parser.add_argument("--selections", action="store_true", help="a few pairs, bands and pencils")
    parser.add_argument("--kernels", choices=("baseline", "avx2", "avx512"), help="the width")
    options = parser.parse_args()
    width = ["--kernels", options.kernels] if options.kernels else []
    cases = [
        draw(options.seed + k, options.largest, options.selections) + width
        for k in range(options.draws)
    ]
    failures = 0
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for case, failed in zip(cases, pool.map(lambda case: fails(options.validate, case), cases)):
            if failed:
                failures += 1
                print("FAIL: csym-validate", *case, flush=True)
    print(f"{len(cases) - failures} passed, {failures} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
