"""FlatZinc, as MiniZinc writes it. What is not read is refused by name."""

from __future__ import annotations

from encode.formats.source import Source
from encode.frontends.flatzinc.output_model import aliases
from encode.frontends.flatzinc.translation import Translation
from encode.model import Model


def read(source: Source) -> Model:
    return Translation(source, aliases(source.path)).model
