"""`python -m reproduce.published`: mark the current runs, and rewrite the manual's tables."""

import sys

from reproduce.published.currency import marked
from reproduce.published.publish import CHECKOUT, write_tables
from reproduce.published.records import TABLE, read_records
from reproduce.published.verdicts import VERDICTS, read_verdicts
from xfads.support.errors import exit_status


def main() -> None:
    write_tables(marked(read_records(TABLE)), read_verdicts(VERDICTS), CHECKOUT)


if __name__ == "__main__":
    sys.exit(exit_status(main))
