"""Simulated annealing that changes or swaps values, under any constraints."""
