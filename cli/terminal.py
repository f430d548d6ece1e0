"""Terminal output that the commands share: summaries, lists, JSON and progress."""

import argparse
import json
import re
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..catalogue.protocol import PROGRESS_LINE
from ..language import tr

#: A function that adds a command with a name, a title and a description, and returns its parser.
AddCommand = Callable[[str, str, str], argparse.ArgumentParser]

_PROGRESS_STEPS = 20


def printable(text: str) -> str:
    """Replace control characters with "?", so that an id in a user's file cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def print_json(content: Any) -> None:
    """Print content as strict JSON, which has no NaN."""
    print(json.dumps(content, indent=2, allow_nan=False))


def print_summary(lines: list[str]) -> None:
    """Print a headline, with the other lines indented under it."""
    print(printable("\n  ".join(lines)))


def print_list(heading: str, items: list[str]) -> None:
    """Print a heading and its items as wrapped bullets, or nothing if there are no items."""
    if items:
        print(f"\n{heading}")
        width = min(shutil.get_terminal_size().columns, 110)
        bullet = textwrap.TextWrapper(width, "  - ", subsequent_indent="    ", break_on_hyphens=False)
        for item in items:
            print(bullet.fill(printable(item)))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Provide a callback that takes the work done and the total, and shows the progress on stderr.

    A terminal gets a bar. A log or another program gets a few plain lines.
    """
    if not sys.stderr.isatty():
        last_step = -1

        def print_line(done: int, total: int) -> None:
            nonlocal last_step
            # The step can also fall, since a study of several parts counts each part from zero.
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
