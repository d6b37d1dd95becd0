"""A model as CNF."""

from encode.cnf.encoded import Cnf, to_cnf

__all__ = ["Cnf", "to_cnf"]
