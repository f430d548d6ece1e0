"""The sentences of several applications or requests, merged for the record of their run."""

from collections.abc import Iterable, Iterator, Sequence


def merge_sentences(named: Sequence[tuple[str, Iterable[str]]]) -> Iterator[str]:
    """Give each sentence once, with the names that it is about unless that is all of them."""
    names: dict[str, list[str]] = {}
    for name, sentences in named:
        for sentence in sentences:
            names.setdefault(sentence, []).append(name)
    for sentence, about in names.items():
        yield sentence if len(about) == len(named) else f"{', '.join(about)}: {sentence}"
