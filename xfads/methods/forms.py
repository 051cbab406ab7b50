"""Three baselines come in two forms: ours, which is the default, and that of the XFADS paper."""

from typing import Any

from xfads.config.schema import ModelConfig
from xfads.support.errors import InputError

FORM_KEY, OURS, PAPERS = "model.method_options.form", "ours", "paper"


def is_papers(form: object) -> bool:
    if form not in (OURS, PAPERS):
        raise InputError(f"'{FORM_KEY}' must be '{OURS}' or '{PAPERS}', not {form!r}.")
    return form == PAPERS


def label_of(method: Any, model: ModelConfig) -> str:
    is_papers_form = model.method_options.get("form") == PAPERS
    return getattr(method, "papers_label", method.label) if is_papers_form else method.label
