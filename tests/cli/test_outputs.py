"""What is saved is saved first, and under a name that tells the truth."""

import json
import os
import signal
import subprocess

import pytest

from encode import InputError, cli, read, to_cnf, to_mip, to_wcnf
from encode.cli import signals
from tests.support import COMMAND, FAULTS, PATIENCE

MODEL = FAULTS / "cbc-false-optimal.json"


def test_a_closed_pipe_loses_no_answer(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    words = [*COMMAND, "solve", MODEL, "--verbose", "-o", tmp_path / "saved.json"]
    subprocess.run(words, stdout=writing, stderr=writing, timeout=PATIENCE)
    assert json.loads((tmp_path / "saved.json").read_text())["objective"] == -324


def test_a_signal_waits_until_the_files_are_saved(request):
    # A shell's background job inherits an ignored SIGINT.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    steps = []
    with pytest.raises(KeyboardInterrupt), signals.held_back():
        signal.raise_signal(signal.SIGINT)
        steps.append("saved")
    assert steps == ["saved"]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("cnf -o m.lp", "encode mip"),
        ("cnf -o m.MPS.gz", "encode mip"),
        ("mip -o m.wcnf", "encode cnf"),
        ("mip -o m.json", "encode solve"),
        ("solve -o m.cnf", "encode cnf"),
        ("solve -o m.html", "--report"),
        ("solve --proof m.lp", "encode mip"),
        ("explain -o m.xls", "does not write"),
    ],
)
def test_the_command_refuses_the_name_of_another_format(
    words, advice, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert cli.main([*words.split(), str(MODEL)]) == 2
    assert advice in capsys.readouterr().err and not os.listdir()


def test_so_does_python(tmp_path):
    model = read(MODEL)
    for write, name in (
        (to_cnf(model).write, "m.wcnf"),
        (to_wcnf(model).write, "m.cnf"),
        (to_mip(model).write, "m.cnf"),
        (lambda path: to_mip(model).write(path, "mps"), "m.lp"),
        (model.save, "m.csv"),
    ):
        with pytest.raises(InputError, match="but this would hold"):
            write(tmp_path / name)
    assert not os.listdir(tmp_path)
