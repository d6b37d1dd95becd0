"""Having a DRAT proof checked by a program that is not ours."""

from __future__ import annotations

import os
import shutil
import subprocess
from tempfile import TemporaryDirectory

from encode.errors import import_extra
from encode.explain.checker import Rejected
from encode.orphans import dying_with_us


def checker_name() -> str:
    """`drat-trim` is the faster. Raises InputError if there is neither."""
    return (
        "drat-trim" if shutil.which("drat-trim") else str(import_extra("dratify", "proof").__name__)
    )


def verify_proof(formula: bytes, proof: bytes, folder: str | None) -> None:
    """Raise Rejected unless the proof refutes the formula, which is in DIMACS."""
    if proof.split()[-1:] != [b"0"] or not any(line.strip() == b"0" for line in proof.split(b"\n")):
        raise Rejected("it does not reach the empty clause")
    if checker_name() == "drat-trim":
        _by_drat_trim(formula, proof, folder)
        return
    dratify = import_extra("dratify", "proof")
    try:
        result = dratify.check_proof(dratify.parse_dimacs(formula.decode()), proof.decode("ascii"))
    except ValueError as error:
        raise Rejected(str(error)) from None
    if not result.ok:
        raise Rejected(result.reason)


def _by_drat_trim(formula: bytes, proof: bytes, folder: str | None) -> None:
    with TemporaryDirectory(prefix="encode-", dir=folder) as scratch:
        for name, content in (("formula.cnf", formula), ("proof.drat", proof)):
            with open(os.path.join(scratch, name), "wb") as stream:
                stream.write(content)
        words, nothing = ["drat-trim", "formula.cnf", "proof.drat"], subprocess.DEVNULL
        started = subprocess.Popen(words, cwd=scratch, stdin=nothing, stdout=subprocess.PIPE)
        with dying_with_us(started):
            output, _ = started.communicate()
    if b"s VERIFIED" not in output.replace(b"\r", b"\n").split(b"\n"):
        raise Rejected("drat-trim does not verify it")
