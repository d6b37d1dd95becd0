"""`make bench`: speed and memory, as ratios to peers in the same run."""
