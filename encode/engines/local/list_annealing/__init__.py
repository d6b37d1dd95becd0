"""Annealing on the order in which times are placed, each as early as those before it allow.

It suits any cost that never falls as a time rises, such as a makespan or a weighted tardiness.
Every other choice, such as a mode, stays as the best solution has it.
"""
