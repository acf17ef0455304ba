"""Telling towed or switched equipment where lines begin and end."""
