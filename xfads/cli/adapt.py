"""`xfads adapt`."""

import argparse
import json

from xfads.io.load import load_trials
from xfads.storage.folder import METRICS, check_free, load_model, model_files, write_folder
from xfads.support.errors import InputError
from xfads.support.importing import quick_imports


def run(args: argparse.Namespace) -> None:
    if args.out.resolve() == args.model.resolve():
        raise InputError(f"--out is {args.model}, the model to start from. Choose another folder.")
    check_free(args.out, args.overwrite)
    trials = load_trials(args.data, **args.reading)
    with quick_imports():
        model = load_model(args.model, trust_code=args.trust_code)

    from xfads.evaluation.scores import Evaluator, values_of
    from xfads.training.adapting import adapt

    today = adapt(model.session(args.session) if args.session else model, trials)
    metrics = values_of(Evaluator(today, trials).scores("test"))  # adapting has used the others
    files = model_files(today) | {METRICS: json.dumps(metrics, indent=2).encode()}
    write_folder(args.out, files, args.overwrite)
    for key, value in metrics.items():
        print(f"{key:26}{value:12.4f}")
    print(f"Changed channels: {', '.join(today.changed_channels) or 'none'}")
    print(f"The model is in {args.out}")
