"""The released home of `wakeline_bringup.loop`."""

from wakeline_bringup.loop import Loop, Result, simulate

__all__ = ["Loop", "Result", "simulate"]
