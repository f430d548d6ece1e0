"""``hydrantflow standards``: list the profiles, or print one with its sources."""

import argparse

from ..catalogue.profiles import shipped_standards
from ..language import tr
from ..standards import formatting
from ..standards.loading import load_standard
from ..standards.standard import Standard, Threshold
from .terminal import AddCommand, print_json, printable


def define(add: AddCommand) -> argparse.ArgumentParser:
    """Add the ``standards`` command, and return its parser."""
    command = add(
        "standards",
        tr("List or print the standards"),
        tr("Lists the shipped profiles, or prints one with its sources."),
    )
    command.add_argument("name", nargs="?", metavar="NAME|FILE", help=tr("The profile to print."))
    command.set_defaults(run=_run)
    return command


def _run(arguments: argparse.Namespace) -> None:
    if arguments.name is not None:
        standard = load_standard(arguments.name)
        if arguments.json:
            print_json(formatting.standard_to_record(standard))
        else:
            print(printable("\n".join(_lines(standard))))
        return
    shipped = [load_standard(name) for name in shipped_standards()]
    if arguments.json:
        print_json({"standards": [formatting.standard_to_record(standard) for standard in shipped]})
        return
    for standard in shipped:
        print(f"{standard.name:16}{standard.title:20}{', '.join(standard.areas)}")
    print("\n" + tr("“hydrantflow standards NAME” prints the figures and their sources."))


def _lines(standard: Standard) -> list[str]:
    """Lay out a standard's thresholds as lines of text, with their sources as numbered footnotes."""
    sources: dict[str, int] = {}

    def rows(thresholds: dict[str, Threshold]) -> list[str]:
        return [
            f"  {formatting.threshold_label(key):52}{formatting.format_marked(standard, key, threshold):24}"
            f"[{sources.setdefault(threshold.source, len(sources) + 1)}]"
            for key, threshold in thresholds.items()
        ]

    lines = [f"{standard.title} ({standard.name})", "", *rows(standard.limits)]
    for name, area in standard.areas.items():
        default = " " + tr("(assumed where no type is given)") if name == standard.default_area else ""
        lines += ["", f"{name}  {tr(area.description)}{default}", *rows(area.thresholds)]
    if standard.connection:
        lines += ["", tr("Sprinkler connections"), *rows(standard.connection)]
        lines += [
            f"  ≥ {bore:g} mm: ≤ {standard.flow(cap.value)}"
            for bore, cap in sorted(standard.flow_by_bore.items())
        ]
    lines += ["", *(f"[{footnote}] {tr(source)}" for source, footnote in sources.items())]
    return [*lines, "", tr("Check these figures against your own copy of the standard.")]
