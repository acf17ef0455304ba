"""Whole days with everything at once, judged by what became of the boat."""
