"""The architectures and training settings, as the runs recorded them."""

from reproduce.sources import Sources, data_label
from reproduce.tables.collated import comparisons
from reproduce.tables.formats import Table
from xfads.config.schema import all_settings


def settings(sources: Sources) -> Table:
    sweeps = comparisons(sources)
    rows = []
    for key in all_settings():
        if key in ("model.method", "train.seed"):
            continue
        cells = []
        for sweep in sweeps:
            users: dict[str, list[str]] = {}
            for method in sweep.methods:
                used = {
                    r.params[key] for r in sweep.runs if r.variant == method and key in r.params
                }
                if used:
                    users.setdefault(", ".join(sorted(used)), []).append(sweep.methods[method])
            usual, *others = sorted(users, key=lambda value: -len(users[value])) or ["–"]
            cells.append("; ".join([usual, *(f"{v} for {', '.join(users[v])}" for v in others)]))
        if set(cells) != {"–"}:
            rows.append([key, *cells])
    return Table(
        "Architectures and settings",
        "Each value is that of every method that reads the key, unless methods are named.",
        ["key", *map(data_label, sweeps)],
        rows,
    )
