"""Random missions with faults and commands, judged by what the boat did."""
