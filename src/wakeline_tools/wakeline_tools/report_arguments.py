"""The options of the commands that write a report."""

from argparse import ArgumentParser, _ActionsContainer


def add_report_arguments(parser: ArgumentParser) -> None:
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--no-report", action="store_true", help="do not write the page of plots")
    add_export_argument(either)


def add_export_argument(parser: _ActionsContainer) -> None:
    text = "also write the figures as PDF and SVG, and the tables as CSV and LaTeX"
    parser.add_argument("--export", action="store_true", help=text)
