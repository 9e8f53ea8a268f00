"""Users' model files, which are joblib files."""

import os
from typing import Any

import joblib

from sklearn_onset.core.types import PathLike
from sklearn_onset.io.files import replacing


def save_model(model: Any, path: PathLike) -> None:
    """Save a model with joblib, such that an interruption leaves an older file whole.

    Parameters
    ----------
    model : estimator
    path : path
        ``joblib.load`` and :func:`load_model` both read it.
    """
    with replacing(path) as temporary:
        joblib.dump(model, temporary)


def load_model(path: PathLike) -> Any:
    """Load a model from a joblib file. Such a file can run code: load only files that you trust.

    Parameters
    ----------
    path : path

    Returns
    -------
    estimator

    Raises
    ------
    OSError, ValueError
        If the file is missing, damaged, of a newer format or not a model.
    """
    name = os.fspath(path)
    with open(name, "rb") as file:
        try:
            model = joblib.load(file)
        except Exception as error:  # unpickling arbitrary bytes can raise anything
            raise ValueError(
                f"{name} is damaged or is not a model file ({type(error).__name__}: {error})"
            ) from error
    if not hasattr(model, "fit"):
        raise ValueError(f"{name} holds a {type(model).__name__}, not a model.")
    return model
