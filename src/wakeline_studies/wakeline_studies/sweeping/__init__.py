"""Many simulated runs: what to run, where it runs, and what comes of it."""
