"""Exact limits from a complete normal sample, or from the logs of a lognormal one.

With n values of mean m and standard deviation s, the pivots are these (Meeker, Hahn and Escobar
2017, Statistical Intervals):

    (n - 1) s² / σ²          is chi-square, and
    √n (μ + z σ - m) / s     is noncentral t with δ = z √n, which is Student's for z = 0.

The second is solved for μ + z σ to bound a quantile, and for z to bound the chance of falling
below a fixed number. A system of like members only moves z, and a known shift or factor only
moves the number.

In a linear model of p coefficients, n - 1 is n - p, and the other n is σ² over the variance of the
fitted μ. Each limit is given as parameters at which the quantity takes that value.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block
from standby._distributions.base import Distribution
from standby._distributions.changed import Affine
from standby._distributions.order import LikeOrder
from standby._errors import EstimationError
from standby._exact.noncentral import least_noncentrality, upper_point
from standby._mle.information import delta_method
from standby._mle.solution import Solution
from standby._numerics import jets
from standby._numerics.jets import Jet
from standby._reliability.marginal import OfBlock, OfParameter
from standby._reliability.quantities import RELIABILITY
from standby._reliability.quantity import Quantity
from standby.generated.kernels.families import lognormal, normal

#: A lower limit is the mirror image of an upper one.
_SIDES = np.array([[-1, 1]])


def _refusal(reason: str) -> EstimationError:
    return EstimationError(
        "The exact interval needs one unknown exponential rate a side, or one complete normal or "
        f"lognormal sample, but {reason}."
    )


class _Member(NamedTuple):
    """The one normal or lognormal that a block is made of."""

    family: Distribution
    #: The known shifts and factors on the way down to it.
    changes: tuple[Affine, ...]
    #: Whether the block is an order statistic of several.
    is_ranked: bool

    @property
    def indices(self) -> tuple[int | None, ...]:
        """The numbers of μ and σ among the parameters, with None for one that is known."""
        return tuple(map(_number, self.family.parameters))

    def score(self, x: Floats) -> Floats:
        """The member's normal score z, at a value of the whole block."""
        for change in self.changes:
            x = change._before(jets.constant(x), 0).value
        mu, sigma = self.family.values
        return ((np.log(np.maximum(x, 0)) if self.family.kernels is lognormal else x) - mu) / sigma


class _Sizes(NamedTuple):
    """Columns: the values, as many as would fix a plain mean as well, and the freedom of s."""

    n: Floats
    effective: Floats
    freedom: Floats

    @property
    def root(self) -> Floats:
        """The t statistic of a distance of one fitted standard deviation."""
        return np.asarray(np.sqrt(self.effective * self.freedom / self.n))


def _number(parameter: Jet) -> int | None:
    return next((key[0] for key in parameter.terms if key), None)


def _member(solution: Solution, block: Block, theta: Floats) -> _Member:
    here: Distribution = solution.named.at(theta, 1).distribution(block)
    changes, is_ranked = [], False
    while isinstance(here, LikeOrder | Affine):
        if isinstance(here, LikeOrder):
            here, is_ranked = here.member, True
        elif _number(here.loc) is None and _number(here.factor) is None:
            changes.append(here)
            here = here.original
        else:
            raise _refusal("a shift or a factor is unknown")
    if here.kernels not in (normal, lognormal):
        raise _refusal("a block is neither one of those nor a system of like ones")
    return _Member(here, tuple(changes), is_ranked)


def _count(solution: Solution, member: _Member) -> Floats:
    """How many values of the member each row has, as a column, if nothing else bears on it."""
    named, count = solution.named, np.zeros(solution.rows)
    if member.indices[0] == member.indices[1]:
        raise _refusal("its two parameters are tied")
    for role, sample in solution.likelihood.samples.items():
        if set(named.indices(named.roles[role])).isdisjoint(member.indices):
            continue
        seen = _member(solution, named.roles[role], solution.theta)
        pairs = zip(seen.family.values, member.family.values, strict=True)
        alike = seen.indices == member.indices and all(np.array_equal(*pair) for pair in pairs)
        if not (alike and seen.family.kernels is member.family.kernels):
            raise _refusal(f"{role} shares a parameter with another block")
        if seen.is_ranked:
            raise _refusal(f"a value of {role} is that of a whole system")
        if not sample.unlabelled().is_plain.all():
            raise _refusal(f"{role} is censored, entered late or is no random sample")
        count += sample.size()
    return count[:, None]


def normal_extremes(solution: Solution, quantity: Quantity, block: Block, tail: float) -> Floats:
    """Parameters at the two limits with this tail beyond each, as (rows, 2, parameters).

    `block` holds every unknown that the quantity depends on. It runs inside `computing`.
    """
    member = _member(solution, block, solution.theta)
    n, (mu, sigma) = _count(solution, member), member.indices
    theta = np.repeat(solution.theta[:, None], 2, axis=1)
    spread = member.family.values[1]
    if not (isinstance(quantity, OfBlock | OfParameter) or quantity.base is RELIABILITY):
        raise EstimationError(f"There is no exact interval for {quantity.label}.")
    location, scale = member.family.parameters
    # A formula's μ and σ are functions of the parameters.
    if sigma is not None and not np.allclose(scale.terms[sigma,] * theta[:, :1, sigma] / spread, 1):
        raise _refusal("its spread is partly known and partly unknown")
    # How far the parameter of μ must move for μ to move by σ.
    stride = spread / location.terms.get((mu or 0,), 1)
    coefficients = len(location.terms) - 1
    sizes = _Sizes(n, n, n - coefficients)
    if coefficients > 1:
        if isinstance(quantity, OfParameter) and quantity.indices != (sigma,):
            raise EstimationError("There is no exact interval here for a coefficient of a law.")
        error = delta_method(location.filled(n.shape), solution.covariance)[:, None]
        sizes = sizes._replace(effective=np.square(spread / error))
    if sigma is None:
        theta[:, :, mu] += special.ndtri(tail) * np.array([1, -1]) * stride / sizes.effective**0.5
        return theta
    load = _fixed_side(solution, block) if quantity.base is RELIABILITY else None
    is_mean = isinstance(quantity, OfBlock) and quantity.q is None
    if is_mean and member.family.kernels is lognormal and (mu is not None or member.is_ranked):
        raise EstimationError("There is no exact interval here for the mean of a lognormal.")
    if mu is None or (isinstance(quantity, OfParameter) and quantity.indices == (sigma,)):
        half = sizes.freedom / 2
        halves = np.hstack([special.gammaincinv(half, tail), special.gammainccinv(half, tail)])
        theta[:, :, sigma] *= np.sqrt(n / 2 / halves)
    elif load is None:
        score = _fixed_score(solution, quantity, block, mu, sigma)
        theta[:, :, mu] += (_quantile_scores(sizes, score, tail) - score) * stride
    else:
        z = member.score(load)
        # A load that the member can never reach leaves nothing in doubt.
        reached = np.isfinite(z)
        moves = z - _load_scores(sizes, np.where(reached, z, 0), tail)
        theta[:, :, mu] += np.where(reached, moves, 0) * stride
    return theta


def _fixed_side(solution: Solution, block: Block) -> Floats:
    """The number that the block is set against."""
    other = next(side for side in solution.named.model._stages[0]._children if side != block)
    distribution = solution.named.at(solution.theta).distribution(other)
    if not distribution.is_fixed:
        raise _refusal("the other side is not a fixed number")
    return np.atleast_2d(distribution.lower)


def _fixed_score(solution: Solution, quantity: Quantity, block: Block, mu: int, sd: int) -> float:
    """The z for which the quantity rises with μ + z σ alone, read off a standard member."""
    if isinstance(quantity, OfParameter):
        return 0.0
    standard, named = solution.theta[:1].copy(), solution.named
    standard[:, [mu, sd]] = 0, 1
    value = quantity.unlink(quantity.linked(named.model, named.at(standard), 0).value)
    return float(_member(solution, block, standard).score(value).item())


def _quantile_scores(sizes: _Sizes, z: float, tail: float) -> Floats:
    """The limits of μ + z σ, in fitted standard deviations from the fitted mean."""
    given = np.hstack([sizes.freedom, sizes.effective])
    _, firsts, places = np.unique(given.round(9), True, True, axis=0)
    freedom, effective = np.hsplit(given[firsts], 2)
    both = upper_point(freedom.repeat(2, 0), (_SIDES * z * effective**0.5).reshape(-1, 1), tail)
    return np.asarray((_SIDES * both.reshape(-1, 2))[places.ravel()] / sizes.root)


def _load_scores(sizes: _Sizes, z: Floats, tail: float) -> Floats:
    """The limits of the true score of a number whose fitted score is z."""
    t, freedom = z * sizes.root, sizes.freedom[:1] if np.ptp(sizes.freedom) == 0 else sizes.freedom
    if len(t) == 1:  # One search serves both sides. Many rows gain more from a series for each.
        both = least_noncentrality(freedom, -_SIDES.T * t, tail).T
    else:
        both = np.hstack([least_noncentrality(freedom, -side * t, tail) for side in _SIDES.flat])
    return np.asarray(-_SIDES * both / np.sqrt(sizes.effective))
