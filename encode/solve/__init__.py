"""Choosing a back end, enforcing limits, optimising, enumerating and checking each answer."""

from encode.solve.api import solve
from encode.solve.checking import Verdict, check
from encode.solve.enumeration import count, solutions, solve_all
from encode.solve.reasons import explain
from encode.solve.result import Result

__all__ = ["Result", "Verdict", "check", "count", "explain", "solutions", "solve", "solve_all"]
