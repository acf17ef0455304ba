"""Other vessels: the files that describe them, and the reports that the boat gets. Internal."""
