"""`python -m encode`."""

from encode.cli import run

if __name__ == "__main__":
    run()
