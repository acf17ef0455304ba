"""The released home of `wakeline_studies.benchmarks.onboard`."""

from wakeline_studies.benchmarks.onboard import measure, show

__all__ = ["measure", "show"]
