"""The `wakeline` command. No other package imports this one."""
