"""Annealing on the order in which times are placed, each as early as those before it allow.

It suits any cost that never falls as a time rises, such as a makespan or a weighted tardiness.
It also changes the modes of activities, and leaves out an optional one that no longer fits. Every
other choice stays as the best solution has it.
"""
