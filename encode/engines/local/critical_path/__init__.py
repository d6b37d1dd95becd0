"""Tabu search on the order of each resource that serves one activity at a time.

Only a change on a longest path can shorten it. Other choices stay as the best solution has them.
"""
