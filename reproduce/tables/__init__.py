"""One module a table, and `formats`, which writes any of them as CSV, Markdown and LaTeX."""

from reproduce.tables import benchmarks
from reproduce.tables.collated import COMPARISONS, collated
from reproduce.tables.recordings import SWEEP, recordings
from reproduce.tables.settings import settings

# What makes each, and from which sweeps.
TABLES = {
    "collated": (collated, COMPARISONS),
    "recordings": (recordings, (SWEEP,)),
    "known_systems": (benchmarks.known_systems, (benchmarks.SYSTEMS_SWEEP,)),
    "free_runs": (benchmarks.identification, (benchmarks.IDENTIFICATION_SWEEP,)),
    "settings": (settings, COMPARISONS),
}
