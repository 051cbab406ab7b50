"""`--init`: a DVC project around the installed package."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import yaml

from xfads.support.errors import InputError
from xfads.support.files import check_writable

PACKAGES = Path(__file__).resolve().parents[1]
IGNORED = ("data", "results", "runs", "report", "mlflow.db*", "mlartifacts", ".xfads")


def _template(name: str) -> str:
    """From the wheel, which has a copy, or else from the checkout."""
    packaged = PACKAGES / "reproduce" / "project" / name
    return (packaged if packaged.exists() else PACKAGES / name).read_text(encoding="utf-8")


def create_project(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} already exists and is not empty. Choose a new folder.")
    check_writable(folder)
    # The stages depend on the installed source, so that an upgrade rebuilds what it changes.
    source = re.compile(r"(?<=[ \[])(?<!-m )(xfads/[\w/.]+|sweeps/[\w/.]+|reproduce(?=\]))")
    pipeline = source.sub(lambda m: f'"{(PACKAGES / m[0]).as_posix()}"', _template("dvc.yaml"))
    # Named in full, so that `dvc repro` works whether or not the environment is activated.
    python = yaml.safe_dump({"python": shlex.quote(sys.executable)}, width=1000).strip()
    params = re.sub(r"(?m)^python:.*$", lambda _: python, _template("params.yaml"))
    files = {
        "dvc.yaml": pipeline,
        "params.yaml": params,
        ".gitignore": "".join(f"/{name}\n" for name in IGNORED) + "__pycache__\n",
        ".dvcignore": "__pycache__\n",
    }
    staging = folder.resolve().with_name(f".partial-{uuid.uuid4().hex[:8]}")
    staging.mkdir(parents=True)
    try:
        for name, text in files.items():
            (staging / name).write_text(text, encoding="utf-8")
        for command in (
            "init --no-scm",
            "config core.analytics false",
            "config core.check_update false",
        ):
            subprocess.run(
                [sys.executable, "-m", "dvc", *command.split(), "--quiet"],
                cwd=staging,
                env=os.environ | {"DVC_NO_ANALYTICS": "1"},
                check=True,
            )
        folder.mkdir(exist_ok=True)
        for made in staging.iterdir():
            made.rename(folder / made.name)
    finally:
        shutil.rmtree(staging)
    print(f"Created {folder}. Choose a profile in its params.yaml, and run `dvc repro` there.")
