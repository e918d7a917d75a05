"""The last figures of each series, for other people's dashboards."""
from __future__ import annotations

import math
import statistics
from collections.abc import Callable

from .history import series_name, with_time_interval
from .layout import samples_of
from .table import Row, group_by, number

NANOSECONDS = 1e9


def _last_with(column: str, rows: list[Row]) -> dict[str, Row]:
    measured = (row for row in rows if math.isfinite(number(row, column)))
    return {name: own[-1] for name, own in group_by(measured, series_name).items()}


def _spread(row: Row) -> float:
    """The median distance of the samples from their median."""
    distances = [abs(sample - number(row, "seconds")) for sample in samples_of(row)]
    return statistics.median(distances or [0])


def for_github(rows: list[Row]) -> object:
    """github-action-benchmark's customSmallerIsBetter."""
    return [
        {
            "name": name,
            "unit": "s",
            "value": number(row, "seconds"),
            "range": f"± {_spread(row):.3g}",
            "extra": f"commit {row['commit']}, residual {row['residual'] or 'not measured'}",
        }
        for name, row in _last_with("seconds", rows).items()
    ]


def _repetitions(family: int, name: str, row: Row) -> list[dict[str, object]]:
    samples = samples_of(row) or [number(row, "seconds")]
    counters = {column: number(row, column) for column in ("peak_bytes", "residual")}
    return [
        {
            "name": name,
            "family_index": family,
            "per_family_instance_index": 0,
            "run_name": name,
            "run_type": "iteration",
            "repetitions": len(samples),
            "repetition_index": index,
            "threads": int(row["threads"] or 1),
            "iterations": 1,
            "real_time": NANOSECONDS * seconds,
            "cpu_time": NANOSECONDS * seconds,
            "time_unit": "ns",
            **{column: value for column, value in counters.items() if math.isfinite(value)},
        }
        for index, seconds in enumerate(samples)
    ]


def for_google_benchmark(rows: list[Row]) -> object:
    """Each sample is a repetition."""
    last = _last_with("seconds", rows)
    return {
        "context": {
            "date": rows[-1].get("date", ""),
            "executable": "csym-bench",
            "note": "CPU time is not measured: cpu_time repeats real_time.",
        },
        "benchmarks": [
            entry
            for family, (name, row) in enumerate(last.items())
            for entry in _repetitions(family, name, row)
        ],
    }


def for_bencher(rows: list[Row]) -> object:
    """The Bencher Metric Format, whose latency is in nanoseconds."""
    benchmarks: dict[str, dict[str, dict[str, float]]] = {}
    for measure, column, scale in (
        ("latency", "seconds", NANOSECONDS),
        ("instructions", "instructions", 1),
        ("peak-bytes", "peak_bytes", 1),
    ):
        for name, row in _last_with(column, rows).items():
            bounded = with_time_interval(row)
            parts = {"value": "", "lower_value": "_low", "upper_value": "_high"}
            values = {key: scale * number(bounded, column + end) for key, end in parts.items()}
            metric = {key: value for key, value in values.items() if math.isfinite(value)}
            benchmarks.setdefault(name, {})[measure] = metric
    return benchmarks


FORMATS: dict[str, Callable[[list[Row]], object]] = {
    "github": for_github,
    "google": for_google_benchmark,
    "bencher": for_bencher,
}
