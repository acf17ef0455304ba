"""The released home of `wakeline_studies.benchmarks`."""
