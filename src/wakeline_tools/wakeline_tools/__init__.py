"""The `wakeline` command. No other package imports this one."""

__version__ = "0.1.0"
