"""Work that takes many runs: comparing, sweeping, tuning, identifying and benchmarking."""
