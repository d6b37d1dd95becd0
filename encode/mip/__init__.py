"""A model as a mixed integer program."""

from encode.mip.encoded import Mip, to_mip

__all__ = ["Mip", "to_mip"]
