"""What the commands print."""

from __future__ import annotations

import argparse
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..catalogue.wire import PROGRESS_LINE
from ..language import tr

#: Takes a command's name, title and description.
AddCommand = Callable[[str, str, str], argparse.ArgumentParser]

_PROGRESS_STEPS = 20


def printable(text: str) -> str:
    """Control characters in a user's ids must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_summary(lines: list[str]) -> None:
    print(printable("\n  ".join(lines)))


def print_list(heading: str, items: list[str]) -> None:
    if items:
        print(f"\n{heading}")
        width = min(shutil.get_terminal_size().columns, 110)
        for item in items:
            print(
                textwrap.fill(
                    printable(item),
                    width,
                    initial_indent="  - ",
                    subsequent_indent="    ",
                    break_on_hyphens=False,
                )
            )


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Progress on stderr: a bar in a terminal, and a few plain lines for a log or another program."""
    if not sys.stderr.isatty():
        last_step = -1

        def print_line(done: int, total: int) -> None:
            nonlocal last_step
            # A study of several parts counts each from the start.
            if (step := _PROGRESS_STEPS * done // total) != last_step:
                last_step = step
                print(PROGRESS_LINE.format(done=done, total=total), file=sys.stderr, flush=True)

        yield print_line
        return

    from tqdm import tqdm

    with tqdm(desc=tr("Reading the model"), bar_format="{desc}", leave=False) as bar:

        def advance(done: int, total: int) -> None:
            if bar.total != total or done < bar.n:
                bar.bar_format = "{l_bar}{bar}| {n_fmt}/{total_fmt} [{remaining}]"
                bar.set_description(tr("Calculating"), refresh=False)
                bar.reset(total)
            bar.update(done - bar.n)

        yield advance
