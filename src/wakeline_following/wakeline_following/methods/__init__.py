"""The built-in methods, one to a file. docs/methods.md gives each law and how to tune it."""
