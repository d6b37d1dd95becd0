"""Which counts of a sunflower each level of the paper's decomposition splits in two."""

from collections.abc import Iterable

from encode.flatten import Scope
from encode.overlap.sunflowers import Sunflower


def regions_of(groups: Iterable[Sunflower]) -> dict[Scope, bool]:
    """Each region of an overlap, once, and whether it is the core of any."""
    overlaps = [group for group in groups if group.petals]
    cores = {group.core for group in overlaps}
    return {region: region in cores for group in overlaps for region in group.regions}


def split_starts(values: int, level: int, core: bool) -> range:
    """The cuts l at which a region has C[l,u] = C[l,k] + C[k,u], for all k and u above l.

    Cut 0 lies below the region's first value, and cut `values` above its last.
    """
    if core and level == 11:
        return range(values - 1)  # (6) at cut 0, and (11) at the others
    if core or level >= 10:
        return range(1)  # (6) for the core; (9) and (10) for the petals
    return range(0)
