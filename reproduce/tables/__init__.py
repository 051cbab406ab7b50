"""One module a table, and `formats`, which writes any of them as CSV, Markdown and LaTeX."""

from reproduce.tables.collated import collated
from reproduce.tables.settings import settings

TABLES = {"collated": collated, "settings": settings}
