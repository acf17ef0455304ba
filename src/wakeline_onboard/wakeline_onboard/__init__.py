"""What joins Wakeline to a real boat: navigation, outputs, missions and a watchdog."""
