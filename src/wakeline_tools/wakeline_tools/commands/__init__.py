"""The subcommands. Internal: their public face is the command line.

Each module has a docstring whose first line is its help, `add_arguments(parser)` and
`main(args) -> int`. It imports heavy libraries, and ROS, only when it runs.
"""
