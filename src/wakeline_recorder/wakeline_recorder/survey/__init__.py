"""A survey in a run's log: its `plan`, the `coverage` of its lines, and a `rerun` of the gaps."""
