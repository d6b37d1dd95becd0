"""Simulated annealing that swaps Kempe chains, for capacities and for costs on pairs."""
