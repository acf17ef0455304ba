"""Reading logs of every kind into the same named channels."""
