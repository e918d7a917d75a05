"""The command line behind scripts/results.sh."""

from __future__ import annotations

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Callable
from pathlib import Path

from . import answer, citation, claim, comparison, exports, field, hermitian, history, merge
from . import narrowing, steps, stored_runs, table, toolchains, verdict
from .files import InputError, OutputError, protect_inputs, write_whole
from .pooling import pool

Arguments = argparse.Namespace
STANDARD_OUTPUT = Path("-")
NAME = os.environ.get("CSYM_RESULTS_NAME", "results.sh")


def cases(arguments: Arguments, *kinds: str) -> list[table.Row]:
    """For showing, and not for storing again."""
    return table.named_apart(table.read_all(arguments.files, *kinds))


def print_verdict(arguments: Arguments) -> int:
    """say whether the paper's claim holds"""
    rows = cases(arguments, "run")
    found = verdict.judge(rows)
    if not verdict.at_500(rows):
        raise InputError("no one-thread, double-precision result at n=500 to judge the claim by")
    text = "\n".join(answer.lines(rows)) + "\n"
    if judged := claim.cases(rows):
        remarks = textwrap.fill(" ".join([claim.LEGEND, *claim.notes(judged)]), 100)
        text += f"\n{claim.as_table(judged).text()}\n\n{remarks}\n"
    if arguments.short:
        write_whole(arguments.output, text.encode())
        return 0
    if found:
        text += "\n" + textwrap.fill(verdict.DEFINITIONS, 100) + "\n\n"
        text += "\n  ".join(found.sentences) + f"\n\n{found.table.text()}\n"
    if found and found.libraries:
        text += f"\nOn each library:\n{found.libraries.text()}\n"
    if (summary := field.as_table(pool(rows))).rows:
        text += f"\nThe field set:\n{summary.text()}\n"
    if (beside := hermitian.as_table(pool(rows))).rows:
        text += f"\n{textwrap.fill(hermitian.MEANING, 100)}\n{beside.text()}\n"
    text += f"\n{textwrap.fill(f'The paper is {claim.PAPER}. {claim.STATEMENT}', 100)}\n"
    text += f"\n{citation.facts(rows).text()}\n"
    write_whole(arguments.output, text.encode())
    return 0


def write_report(arguments: Arguments) -> int:
    """write a self-contained HTML report"""
    from . import report

    write_whole(arguments.output, report.page(cases(arguments)).encode())
    return 0


def draw_field_set(arguments: Arguments) -> int:
    """draw the field set's speed-ups as a PNG"""
    from . import canvas, plots

    figure = plots.field_set(pool(cases(arguments, "run")))
    if not figure:
        raise InputError("these results have no race on the field set")
    write_whole(arguments.output, canvas.render(figure, "png"))
    return 0


def merge_shards(arguments: Arguments) -> int:
    """join shards; exit with 1 if cases are missing or doubled"""
    rows, problems = merge.merge(table.read_all(arguments.files, "run"))
    table.write(arguments.output, rows)
    print(*problems, f"Merged {len(rows)} rows.", sep="\n", file=sys.stderr)
    return 1 if problems else 0


def add_to_history(arguments: Arguments) -> int:
    """append runs or comparisons to the history named by --output"""
    count = history.append(arguments.output, table.read_all(arguments.files, *history.KINDS))
    print(f"Added {count} rows.", file=sys.stderr)
    return 0


def print_steps(arguments: Arguments) -> int:
    """list the steps in a history, each with the command that finds its commit"""
    series = steps.all_series(cases(arguments, *history.KINDS))
    if not series:
        raise InputError("no case was measured at two commits on one machine")
    found = steps.as_table(series)
    text = found.text() if found.rows else f"No step in {len(series)} series."
    write_whole(arguments.output, f"{text}\n".encode())
    return 0


def export_json(arguments: Arguments) -> int:
    """write JSON for github-action-benchmark, Google Benchmark's tools or Bencher"""
    entries = exports.FORMATS[arguments.format](cases(arguments, *history.KINDS))
    write_whole(arguments.output, (json.dumps(entries, indent=1) + "\n").encode())
    return 0


def summarize(arguments: Arguments) -> int:
    """write a comparison as Markdown"""
    write_whole(arguments.output, comparison.markdown(cases(arguments, "compare")).encode())
    return 0


def compare_runs(arguments: Arguments) -> int:
    """compare two stored runs, the old one first; exit with 1 on a regression"""
    old, new = (table.named_apart(table.read_all([path], "run")) for path in arguments.files)
    rows, warning = stored_runs.compare(old, new)
    if not any(row.get("ratio") for row in rows):
        raise InputError("the two runs have no case in common")
    write_whole(arguments.output, comparison.markdown(rows, warning).encode())
    return int(any(row["regression"] for row in rows))


def rank_toolchains(arguments: Arguments) -> int:
    """the last step of compare-toolchains.sh"""
    rows = toolchains.label_rows(arguments.builds, table.read_all(arguments.files, "compare"))
    table.write(arguments.output, rows)
    print(toolchains.as_table(rows).text())
    return 0


def narrow_down(arguments: Arguments) -> int:
    """a step of bisect.sh"""
    question = narrowing.narrow(table.read_all(arguments.files, "compare"))
    write_whole(arguments.output, "".join(f"{line}\n" for line in question.acceptances).encode())
    print(f"Looking for the regression of {question.description}", file=sys.stderr)
    print(*question.options, sep="\n")
    return 0


def draw_figures(arguments: Arguments) -> int:
    """the last step of paper-figures.sh"""
    from . import canvas, figures

    for name, figure in figures.draw(arguments.folder).items():
        write_whole(arguments.folder / name, canvas.render(figure, "png"))
    return 0


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=NAME, allow_abbrev=False)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, run: Callable[[Arguments], int]) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name, help=run.__doc__, description=run.__doc__, allow_abbrev=False
        )
        command.set_defaults(run=run)
        return command

    def add_with_files(
        name: str, run: Callable[[Arguments], int], output: Path | None, files: str | int = "+"
    ) -> argparse.ArgumentParser:
        command = add(name, run)
        command.add_argument("files", nargs=files, type=Path, metavar="CSV")
        command.add_argument(
            "-o",
            "--output",
            type=Path,
            default=output,
            required=output is None,
            help=f"default {output}" if output else None,
        )
        return command

    add_with_files("verdict", print_verdict, STANDARD_OUTPUT).add_argument(
        "--short", action="store_true", help="only the answer and the claim's table"
    )
    add_with_files("report", write_report, Path("report.html"))
    add_with_files("field", draw_field_set, Path("field.png"))
    add_with_files("merge", merge_shards, STANDARD_OUTPUT)
    add_with_files("history", add_to_history, None)
    add_with_files("steps", print_steps, STANDARD_OUTPUT)
    add_with_files("export", export_json, STANDARD_OUTPUT).add_argument(
        "--format", choices=exports.FORMATS, default="github"
    )
    add_with_files("summary", summarize, STANDARD_OUTPUT)
    add_with_files("compare", compare_runs, STANDARD_OUTPUT, 2)
    add_with_files("toolchains", rank_toolchains, None, "*").add_argument(
        "--builds", type=Path, required=True
    )
    add_with_files("narrow", narrow_down, None)
    add("figures", draw_figures).add_argument("folder", type=Path)
    return parser


def main() -> int:
    arguments = make_parser().parse_args()
    try:
        if "output" in arguments:
            protect_inputs(arguments.output, arguments.files)
        return int(arguments.run(arguments))
    except (InputError, OutputError) as error:
        print(f"{NAME}: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    except ModuleNotFoundError as error:
        print(f"{NAME}: pictures need matplotlib (python3-matplotlib): {error}", file=sys.stderr)
        return 3


if __name__ == "__main__":
    sys.exit(main())
