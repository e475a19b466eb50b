"""Pictures of models, fits and studies. They need Matplotlib, the `plot` extra.

Each function draws on `ax`, or on a new figure if there is none, and returns the axes.
"""

from standby._docstrings import document as _document
from standby.plots._batches import batches
from standby.plots._conditions import condition, levels
from standby.plots._densities import densities
from standby.plots._paper import paper
from standby.plots._posterior import posterior
from standby.plots._probability import probability
from standby.plots._shares import marginals, shares
from standby.plots._study import study
from standby.plots._sweep import sweep
from standby.plots._trace import trace

__all__ = [
    "batches",
    "condition",
    "densities",
    "levels",
    "marginals",
    "paper",
    "posterior",
    "probability",
    "shares",
    "study",
    "sweep",
    "trace",
]
_document(*map(globals().get, __all__))
