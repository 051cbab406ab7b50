"""Three baselines come in two forms: ours, which is the default, and that of the XFADS paper."""

from xfads.config.schema import ModelConfig
from xfads.methods.base import Traits
from xfads.support.errors import InputError

FORM_KEY, OURS, PAPERS = "model.method_options.form", "ours", "paper"


def is_papers(form: object) -> bool:
    if form not in (OURS, PAPERS):
        raise InputError(f"'{FORM_KEY}' must be '{OURS}' or '{PAPERS}', not {form!r}.")
    return form == PAPERS


def labelled(traits: Traits, settings: ModelConfig, papers_label: str) -> Traits:
    papers = settings.method_options.get("form") == PAPERS
    return traits._replace(label=papers_label) if papers else traits
