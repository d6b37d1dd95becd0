"""The native propagators. They import no encoder and no solver, since they are their judge."""

from encode.propagate.fixpoint import propagate

__all__ = ["propagate"]
