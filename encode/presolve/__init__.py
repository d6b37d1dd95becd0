"""What `auto` works out before it encodes anything. Plain Python, so that it starts at once."""

from encode.presolve.analysis import Analysis, Plan, plan_for_file

__all__ = ["Analysis", "Plan", "plan_for_file"]
