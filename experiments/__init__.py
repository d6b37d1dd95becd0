"""Reproducible experiments: `python -m experiments NAME`."""
