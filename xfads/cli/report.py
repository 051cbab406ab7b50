"""`xfads report`."""

import argparse

from xfads.cli.output import check_output, write_output
from xfads.cli.session import chosen, session_name
from xfads.data.sessions import Sessions
from xfads.io.load import load_trials
from xfads.storage.folder import load_model
from xfads.support.errors import InputError
from xfads.support.importing import quick_imports


def run(args: argparse.Namespace) -> None:
    for file in args.data:
        check_output(args.out, file, (".html",))
    data = [load_trials(file, **args.reading) for file in args.data]
    with quick_imports():
        models = [load_model(d, trust_code=args.trust_code) for d in (args.model, *args.beside)]

    from xfads.plots.page import render_page
    from xfads.plots.study import split_by
    from xfads.support.placement import threads

    sessions, shown = None, 0
    if len(data) > 1:
        names = [session_name(models[0], None, file) for file in args.data]
        if not all(names) or len(set(names)) < len(names):
            raise InputError("Several DATA must each be named after one of the model's sessions.")
        sessions = models[0], Sessions.of(dict(zip(names, data, strict=True)))
        shown = names.index(args.session) if args.session in names else 0
        if args.session not in (None, *names):
            raise InputError(f"--session is '{args.session}', whose file is not among DATA.")
    model, *beside = (chosen(one, args.session, args.data[shown]) for one in models)
    title = f"{args.model.resolve().name} on {args.data[shown].name}"
    with threads(1):
        page = render_page(model, split_by(data[shown], args.by), title, beside, sessions)
    write_output(args.out, lambda path: path.write_text(page, "utf-8"), args.overwrite)
    print(f"Written to {args.out}")
