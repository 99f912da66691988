"""Reading result documents."""
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Document = dict[str, Any]
Results = dict[str, Document]  # by the job's file name
Vector = NDArray[np.float64]

SUBDIVISIONS = "/discretization/subdivisions"


def methods(result: Document) -> dict[str, Document]:
    return {method["label"]: method for method in result["methods"]}


def spectra(result: Document, part: str = "full") -> dict[str, Vector]:
    return {label: np.array(method["spectrum"][part]) for label, method in methods(result).items()}


def swept(sweep: Document, pointer: str = SUBDIVISIONS) -> dict[Any, Document]:
    """The results of a sweep over one pointer, by its value."""
    return {run["values"][pointer]: run["result"] for run in sweep["runs"]}


def frequency_errors(sweep: Document, reference: Document) -> dict[str, Vector]:
    """The relative error of the first frequency on each mesh, for each method."""
    exact = np.sqrt(reference["methods"][0]["spectrum"]["lowest"][0])
    lowest = [spectra(result, "lowest") for result in swept(sweep).values()]
    return {label: np.abs(np.sqrt([run[label][0] for run in lowest]) / exact - 1) for label in lowest[0]}


def orders(subdivisions: ArrayLike, errors: Vector) -> Vector:
    """The order of convergence between each mesh and the next."""
    return np.asarray(-np.diff(np.log(errors)) / np.diff(np.log(subdivisions)))


def relative_history(method: Document, error: str, norm: str) -> Vector:
    """An error's history over the largest norm of what it is measured against."""
    history = method["dynamics"]["history"]
    return np.asarray(np.array(history[error]) / max(history[norm]))
