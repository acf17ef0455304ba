"""The benchmarks of `wakeline bench`. Internal.

Each module has a docstring, `measure() -> dict` and `show(result)`. Speeds are compared within
one run, so that the ratios hold on any computer.
"""
