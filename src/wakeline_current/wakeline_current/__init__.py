"""The head of the control chain: checks navigation, and estimates the current."""
