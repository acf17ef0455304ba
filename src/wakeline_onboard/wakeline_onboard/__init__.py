"""What joins Wakeline to a real boat: outputs, missions, bags and a watchdog."""
