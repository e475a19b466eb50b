"""What a term of the log-likelihood answers for itself. No other code asks which kind it has.

A term holds no data, so one serves every data set of a model. Its methods take the samples by role,
with one data set a row, and run inside `computing`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Self, TypeAlias

import numpy as np

from standby._arrays import Floats, Ints, Real
from standby._blocks.base import Deriver
from standby._blocks.node import Binder, Node
from standby._blocks.parameters import Variable
from standby._data.labels import warn_of_unused
from standby._data.observations import Addend
from standby._data.plan import Plan
from standby._data.samples import SampleBatch
from standby._errors import NoFormulaError
from standby._likelihood.axes import Axes
from standby._likelihood.naming import NamedModel
from standby._likelihood.symmetry import Symmetry
from standby._numerics import jets
from standby._numerics.jets import Jet

Samples: TypeAlias = Mapping[str, SampleBatch]
#: A term's part of the canonical parameter φ of r*, and its Jacobian, at parameters that are bound
#: for some of the rows. `_intervals/skovgaard.py` has the formula.
Direction: TypeAlias = Callable[[Binder, Ints], tuple[Floats, Floats]]

#: Quantiles of each sample: enough that a covariance adds little to the error of r* itself.
COVARIANCE_NODES = 24


class Term:
    """The log-likelihood of some samples that are independent of all the others."""

    #: The ways in which its data cannot tell parts of the model apart.
    symmetries: tuple[Symmetry, ...] = ()
    #: Whether all its peaks are known, and the default prior gives it a proper posterior.
    is_understood = False
    #: Why its samples are not each a random sample of one block, as in "unit comes in batches".
    why_not_random: str | None = None

    def __init__(self, named: NamedModel, roles: tuple[str, ...], node: Node) -> None:
        #: `node` is the part of the model whose parameters it depends on.
        self.named, self.roles, self.node = named, roles, node

    # What a kind must say.

    @classmethod
    def find(cls, named: NamedModel, roles: Sequence[str]) -> Iterator[Self]:
        """The terms of this kind in these roles. The model must ask for one, as `Batched` does."""
        raise NotImplementedError

    def log(self, samples: Samples, binder: Binder, rows: int, order: int) -> Jet:
        """A column of `rows` values. The parameters and the data have that many rows, or one."""
        raise NotImplementedError

    def items(self, samples: Samples, binder: Binder, order: int) -> list[tuple[Jet, Floats]]:
        """The log-likelihood of each independent item, such as a value or a pair, and its count."""
        raise NotImplementedError

    def draw(
        self, plans: Mapping[str, Plan], binder: Binder, count: int, rng: np.random.Generator
    ) -> dict[str, SampleBatch]:
        """So many new data sets."""
        raise NotImplementedError

    def addends(self, samples: Samples, deriver: Deriver) -> Iterator[Addend]:
        """`log` in SymPy, for one data set. Its values may be symbols."""
        raise NoFormulaError(f"{self.why_not_random}, and that likelihood is found numerically.")

    # What a kind may change.

    @property
    def has_pivots(self) -> bool:
        """Whether estimates of a location and a scale are pivotal, as in a random sample."""
        return not self.why_not_random

    def prepared(self, samples: Samples) -> dict[str, SampleBatch]:
        """A user's samples as it takes them. By default it has no use for their labels."""
        for role in (labelled := [role for role in self.roles if samples[role].labels]):
            warn_of_unused(role, samples[role].labels, self.named.roles[role])
        return {role: samples[role].unlabelled() for role in labelled}

    def check(self, samples: Samples) -> None:
        """Refuse samples that it has no meaning for. Any may be censored, counted or late."""

    def plans(self, samples: Samples, binder: Binder, share: float) -> dict[str, Plan]:
        """How to `draw` samples like these of one row, or with that share of their items."""
        return {r: samples[r].plan(self.named.roles[r], binder, share) for r in self.roles}

    def typical(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        """Samples whose counted sums are expectations. By default they stand for themselves."""
        return {role: samples[role] for role in self.roles}

    def expected(self, samples: Samples, binder: Binder, nodes: int) -> dict[str, SampleBatch]:
        """The same for Fisher's information, for which a sample cannot stand for itself."""
        return self.typical(samples, binder, nodes)

    def directions(self, samples: Samples, fitted: Binder, size: int) -> list[Direction]:
        """Its parts of φ, given the estimates with their slopes in `size` coordinates."""
        return [Covariances(self, self.typical(samples, fitted, COVARIANCE_NODES), fitted, size)]

    def starts(self, samples: Samples) -> dict[Variable, list[Real]]:
        """Values from which to seek the parameters that no family starts."""
        return {}

    def trend(self, samples: Samples) -> tuple[dict[Variable, list[Real]], Floats] | None:
        """Starts for the slopes of a law, and its one sample's typical values less that trend."""
        return None

    def axes(self, samples: Samples, indices: Sequence[int]) -> list[Axes]:
        """Any better coordinates for its parameters, which are among these."""
        return []

    def is_scanned(self, samples: Samples) -> bool:
        """Whether `peaks` can find every peak of its likelihood, with no search."""
        return False

    def peaks(self, samples: Samples) -> tuple[Ints, Floats]:
        """The row and the coordinates of each of those."""
        raise NotImplementedError

    def tabulated(self, samples: Samples, theta: Floats) -> Floats:
        """A quicker `log` on the axes (data set, point, parameter), or NaN where it has none."""
        return np.full(theta.shape[:2], np.nan)

    def advice(self, unidentified: Sequence[str]) -> str:
        """What to add to the message that these parameters have no estimate."""
        return ""

    def notes(self, samples: Samples) -> Iterator[str]:
        """What a summary should say of how the samples were taken."""
        return iter(())


class Covariances:
    """Skovgaard's φ(θ) = cov(U(θ̂), l(θ)), with U the score, as a counted sum over some items."""

    def __init__(self, term: Term, samples: Samples, fitted: Binder, size: int) -> None:
        self._term, self._samples, self._fitted, self._size = term, samples, fitted, size
        rows = np.arange(samples[term.roles[0]].rows)
        self._logs, self._scores, counts = self._items(fitted, rows)
        self._weighted = (self._scores * counts[:, :, None]).transpose(0, 2, 1)

    def __call__(self, binder: Binder, rows: Ints) -> tuple[Floats, Floats]:
        logs, scores = self._logs, self._scores
        if binder is not self._fitted:
            logs, scores, _ = self._items(binder, rows)
        weighted = self._weighted[rows]
        return np.einsum("bik,bk->bi", weighted, logs - self._logs[rows]), weighted @ scores

    def _items(self, binder: Binder, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Each item's log-likelihood, its score and its count."""
        samples = {role: x.take(rows) if x.rows > 1 else x for role, x in self._samples.items()}
        logs, counts = [], []
        for log, weights in self._term.items(samples, binder, 1):
            logs.append(log.filled(shape := (len(rows), weights.shape[1])))
            counts.append(np.broadcast_to(weights, shape))
        joined = jets.stack(logs, axis=1)
        scores = joined.dense(1, joined.value.size, self._size).reshape(len(rows), -1, self._size)
        return joined.value, scores, np.hstack(counts)
