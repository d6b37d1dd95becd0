"""Having a DRAT proof checked by a program that is not ours."""

from __future__ import annotations

import shutil

from encode.errors import import_extra
from encode.explain.checker import Rejected
from encode.orphans import run_on_files


def checker_name() -> str:
    """`drat-trim` is the faster. Raises InputError if there is neither."""
    return (
        "drat-trim" if shutil.which("drat-trim") else str(import_extra("dratify", "proof").__name__)
    )


def verify_proof(formula: bytes, proof: bytes) -> None:
    """Raise Rejected unless the proof refutes the formula, which is in DIMACS."""
    if proof.split()[-1:] != [b"0"] or not any(line.strip() == b"0" for line in proof.split(b"\n")):
        raise Rejected("it does not reach the empty clause")
    if checker_name() == "drat-trim":
        _, printed, _ = run_on_files(["drat-trim", "{0}", "{1}"], [formula, proof])
        if "s VERIFIED" not in printed.splitlines():
            raise Rejected("drat-trim does not verify it")
        return
    dratify = import_extra("dratify", "proof")
    try:
        result = dratify.check_proof(dratify.parse_dimacs(formula.decode()), proof.decode("ascii"))
    except ValueError as error:
        raise Rejected(str(error)) from None
    if not result.ok:
        raise Rejected(result.reason)
