"""`xfads report`."""

import argparse

from xfads.cli.output import check_output, write_output
from xfads.data.load import load_trials
from xfads.storage.folder import load_model


def run(args: argparse.Namespace) -> None:
    check_output(args.out, args.data, (".html",))
    trials = load_trials(args.data, **args.reading)
    model, *beside = (
        load_model(folder, trust_code=args.trust_code) for folder in (args.model, *args.beside)
    )

    from xfads.plots.page import render_page
    from xfads.support.placement import threads

    with threads(1):
        page = render_page(
            model, trials, f"{args.model.resolve().name} on {args.data.name}", beside
        )
    write_output(args.out, lambda path: path.write_text(page, "utf-8"), args.overwrite)
    print(f"Written to {args.out}")
