"""`--options FILE`: an option on each line, for several commands to share."""

from __future__ import annotations

import re
from argparse import ArgumentError, ArgumentParser

from encode.cli.arguments import flags_of
from encode.errors import brief
from encode.formats.source import Source

_OTHERS = ("solve", "check", "explain", "cnf")


def words_of(path: str, command: str) -> list[str]:
    """A value runs to the end of its line. An option that only another command has is skipped."""
    source, words = Source(path), []
    own, *others = map(flags_of, (command, *_OTHERS))
    for line, text in enumerate(source.text.split("\n"), 1):
        if not (text := text.strip()) or text.startswith("#"):
            continue
        match = re.fullmatch(r"""(--?[a-z][a-z-]*)(?:(?:\s*=\s*|\s+)(["']?)(.*)\2)?""", text)
        if not match or match[1] == "--options":
            raise source.error(f"expected one option, as in --periods 9, not {brief(text)}", line)
        word = match[1] if match[3] is None else f"{match[1]}={match[3]}"
        try:
            if _takes(own, word):
                words.append(word)
            elif not any(_takes(other, word) for other in others):
                raise source.error(f"there is no option {match[1]}", line)
        except ArgumentError as error:
            raise source.error(str(error), line) from None
    return words


def _takes(command: ArgumentParser, word: str) -> bool:
    return word not in command.parse_known_args(["FILE", "ANSWER", word])[1]
