"""What MLflow needs beside a model's files, to load it and to serve it on another machine."""

import functools
import hashlib
import io
import json
import zipfile
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from typing import NamedTuple

import yaml

import xfads
from xfads.storage.folder import MLMODEL

# What inference imports. xfads itself is on no index, so it travels as a wheel.
NEEDED = (
    "mlflow filelock h5py jaxtyping numpy omegaconf pandas platformdirs psutil pyyaml safetensors "
    "scikit-learn scipy threadpoolctl torch webencodings"
)
REQUIREMENTS, VIRTUALENV, CONDA = "requirements.txt", "python_env.yaml", "conda.yaml"


def is_environment(name: str) -> bool:
    return name in (MLMODEL, REQUIREMENTS, VIRTUALENV, CONDA) or name.endswith(".whl")


class Wheel(NamedTuple):
    name: str
    digest: str
    content: bytes


def environment_files(run_id: str, wheel: str) -> dict[str, bytes]:
    """`wheel` is where pip finds this package: beside these files, or at an address."""
    python = python_version()
    flavour = {
        "loader_module": "xfads.storage.pyfunc",
        "python_version": python,
        "env": {"virtualenv": VIRTUALENV, "conda": CONDA},
    }
    description = {"flavors": {"python_function": flavour}, "run_id": run_id}
    return _shared_files(python, wheel) | {MLMODEL: json.dumps(description, indent=2).encode()}


@functools.cache
def _shared_files(python: str, wheel: str) -> dict[str, bytes]:
    pip = [*(f"{name}=={version(name).partition('+')[0]}" for name in NEEDED.split()), wheel]
    venv = {"python": python, "build_dependencies": ["pip"], "dependencies": [f"-r {REQUIREMENTS}"]}
    conda = {"channels": ["conda-forge"], "dependencies": [f"python={python}", "pip", {"pip": pip}]}
    return {
        REQUIREMENTS: "".join(f"{line}\n" for line in pip).encode(),
        VIRTUALENV: yaml.safe_dump(venv).encode(),
        CONDA: yaml.safe_dump(conda).encode(),
    }


@functools.cache
def own_wheel() -> Wheel:
    stem = f"xfads-{version('xfads')}"
    content = _wheel(stem)
    return Wheel(f"{stem}-py3-none-any.whl", hashlib.sha256(content).hexdigest()[:16], content)


def _wheel(stem: str) -> bytes:
    """Of the package as it is installed here, which is the code that has trained the model."""
    package, info = Path(xfads.__file__).parent, f"{stem}.dist-info"
    paths = (p for p in sorted(package.rglob("*")) if p.is_file() and "__pycache__" not in p.parts)
    files = {path.relative_to(package.parent).as_posix(): path.read_bytes() for path in paths}
    about = {
        "METADATA": f"Metadata-Version: 2.1\nName: xfads\nVersion: {version('xfads')}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "".join(f"{name},,\n" for name in files),
    }
    files |= {f"{info}/{name}": text.encode() for name, text in about.items()}
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return content.getvalue()
