import pytest

from encode import read


@pytest.fixture
def load(tmp_path):
    def load(content, name="e.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        for side in ("available", "before"):
            if side in options:
                (tmp_path / f"{side}.csv").write_text(options[side])
                options[side] = tmp_path / f"{side}.csv"
        return read(path, **({"periods": 9} | options))

    return load
