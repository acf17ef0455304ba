"""What every Wakeline package speaks: state, references, angles, vehicles and parameters."""
