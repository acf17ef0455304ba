"""python -m wakeline_tools, for where the `wakeline` script is not on the PATH."""

from wakeline_tools.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
