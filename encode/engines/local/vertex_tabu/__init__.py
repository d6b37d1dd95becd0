"""Tabu search that recolours one vertex at a time."""
