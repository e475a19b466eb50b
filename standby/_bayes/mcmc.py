"""Bayes estimates from Markov chains."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from standby._arrays import Bools, Floats, Ints
from standby._bayes.estimator import SampleEstimator
from standby._bayes.log_posterior import LogPosterior
from standby._bayes.markov.convergence import LEAST_ESS, MOST_RHAT, Diagnostics, diagnose, is_poor
from standby._bayes.markov.sampler import Chains
from standby._bayes.modes import modes_for_sampler
from standby._bayes.priors import JointPrior, PriorLike
from standby._bayes.propriety import require_proper
from standby._bayes.weighted_sample import Draws, linked_at
from standby._checks import Seed, generator, whole_number
from standby._distributions.base import INTEGRAL_COST
from standby._errors import EstimationError, InputError
from standby._likelihood.likelihood import Group
from standby._mle.solution import Solution
from standby._numerics.accuracy import ROUGH, computing
from standby._numerics.rows import chunks
from standby._progress import between, job, steps
from standby._reliability.quantities import quantity_named
from standby._reliability.quantity import Quantity

_DRAWS, _WARMUP = 500, 100
_FEWEST_CHAINS, _MOST_CHAINS = 4, 32
#: Kernel evaluations for one data set, past which the defaults economise.
_WORK = 5e7
#: How many times that may be spent on a second try.
_PATIENCE = 30
#: How many times longer the chains run at each try, while their diagnostics are poor.
_EFFORTS = (1, 3, 9)
#: The most that may be asked for, since a chain takes its steps one at a time.
_CHAINS_LIMIT, _STEPS_LIMIT = 100_000, 10_000_000
#: Four gigabytes of draws.
_MOST_NUMBERS = 500_000_000
#: A pickle keeps these, so that loading never samples again.
_DRAWN = ("theta", "rhat", "ess", "rows", "doubtful")
#: Data sets are sampled together up to so many chains, and so many observations in them all.
_CHAINS_AT_ONCE, _VALUES_AT_ONCE = 1024, 2_000_000


class _Plan(NamedTuple):
    chains: int
    draws: int
    warmup: int
    efforts: tuple[int, ...]


def _plan(solution: Solution, chains: int | None, draws: int | None, warmup: int | None) -> _Plan:
    """The run that was asked for, with what was left out set by the cost of the likelihood."""
    values = sum(sample.columns for sample in solution.likelihood.samples.values())
    affordable = _WORK / (2 * (_DRAWS + _WARMUP) * values * solution.cost)
    # Where R is a double integral, it takes milliseconds for every draw.
    sparing = solution.batched or solution.model_cost > INTEGRAL_COST
    usual = _FEWEST_CHAINS if sparing else int(np.clip(affordable, _FEWEST_CHAINS, _MOST_CHAINS))
    count = whole_number("chains", usual if chains is None else chains, 1, _CHAINS_LIMIT)
    retries = [effort for effort in _EFFORTS[1:] if effort * count <= _PATIENCE * affordable]
    plan = _Plan(
        count,
        whole_number("draws", _DRAWS // (1 + sparing) if draws is None else draws, 4, _STEPS_LIMIT),
        whole_number("warmup", _WARMUP if warmup is None else warmup, 0, _STEPS_LIMIT),
        (1, *retries) if draws is None and warmup is None else (1,),
    )
    kept = len(solution.ok) * plan.chains * max(plan.draws, plan.warmup) * solution.size
    if kept > _MOST_NUMBERS:
        raise InputError(
            f"The chains would hold {kept:,} numbers, past the limit of {_MOST_NUMBERS:,}. Ask "
            "for fewer draws, warmup or chains, or fit fewer data sets at a time."
        )
    return plan


class MCMC(SampleEstimator[Draws]):
    """Draws from a posterior. An estimate's value is their mean, and `se` their deviation.

    `interval` is "equal-tailed", the default, or "hpd", the shortest (Chen and Shao, 1999).
    From `fit_many`, every result has a further first axis for the data sets.

    Parameters
    ----------
    chains, draws, warmup : int, optional
        Each of 32 chains keeps 500 draws after 100 of warmup. `fit_many` and costly models get as
        few as 4 chains of 250. If `draws` and `warmup` are left out, chains with poor diagnostics
        are run again for longer, and thinned.

    >>> round(fit.mcmc(rng=1).reliability().value, 1)
    0.9
    """

    _name, _tail = "mcmc", "a few draws"

    @job("MCMC")
    def __init__(
        self,
        solution: Solution,
        prior: PriorLike = None,
        *,
        rng: Seed = None,
        chains: int | None = None,
        draws: int | None = None,
        warmup: int | None = None,
    ) -> None:
        self._solution, self._prior = solution, JointPrior(solution.likelihood, prior)
        plan, random = _plan(solution, chains, draws, warmup), generator(rng)
        self._theta = np.full((solution.size, solution.rows, plan.chains, plan.draws), np.nan)
        self._rhat, self._ess = np.full((2, solution.size, solution.rows), np.nan)
        self._linked: dict[Quantity, Floats] = {}
        with computing(ROUGH, quiet=True):
            self._rows = self._proper_rows()
            for group in steps(solution.likelihood.groups):
                self._sample(group, plan, random)
        self._doubtful = self._doubt_chains()

    def __getstate__(self) -> dict[str, Any]:
        drawn = {name: vars(self)[f"_{name}"] for name in _DRAWN}
        prior = self._arguments.get("prior")
        return {"solution": self._solution, "arguments": {"prior": prior}, **drawn}

    def __setstate__(self, fields: Mapping[str, Any]) -> None:
        self._solution, self._arguments = fields["solution"], fields["arguments"]
        self._prior = JointPrior(self._solution.likelihood, self._arguments["prior"])
        vars(self).update({f"_{name}": fields[name] for name in _DRAWN}, _linked={})

    def _proper_rows(self) -> Ints:
        """The rows whose posterior is proper. If there is none, the reason is raised."""
        solution, proper, refusal = self._solution, [], None
        for row in range(solution.rows if solution.ok.any() else 0):
            try:
                require_proper(solution.one(row), self._prior.take([row]))
                proper.append(row)
            except EstimationError as error:
                refusal = error
        if refusal and not proper:
            raise refusal
        solution.doubt(~np.isin(np.arange(solution.rows), proper), str(refusal), is_fatal=True)
        return np.array(proper, int)

    def _sample(self, group: Group, plan: _Plan, rng: np.random.Generator) -> None:
        likelihood, places = self._solution.likelihood, list(group.indices)
        log_posterior, pending = LogPosterior(likelihood, group, self._prior), self._rows
        values = sum(sample.columns for sample in likelihood.samples.values())
        at_once = min(_CHAINS_AT_ONCE, _VALUES_AT_ONCE // values) // plan.chains
        warm = plan.warmup / (plan.warmup + plan.draws)
        for effort in plan.efforts:
            thinning = effort * ((len(places) + 1) // 2)
            for part in steps(chunks(len(pending), at_once)):
                rows = pending[part]
                here = log_posterior.take(rows)
                modes = modes_for_sampler(here, self._solution, rows, rng)
                chains = Chains(here, modes, plan.chains, rng)
                with between(0, warm):
                    chains.warm_up(plan.warmup, thinning)
                with between(warm, 1):
                    found = np.moveaxis(chains.sample(plan.draws, thinning), -1, 0)
                for index, draws in zip(places, found, strict=True):
                    self._theta[index, rows] = draws
                    self._rhat[index, rows], self._ess[index, rows] = diagnose(draws)
            pending = np.flatnonzero(is_poor(self._rhat[places], self._ess[places]).any(axis=0))

    def _doubt_chains(self) -> Bools:
        poor = is_poor(self._rhat, self._ess)
        rows: Bools = np.logical_or.reduce(poor)
        if not rows.any():
            return rows
        names = np.array(self._solution.named.names)[poor.any(axis=1)]
        return self._solution.doubt(
            rows,
            f"The chains for {', '.join(names)} are too short to trust: R-hat is up to "
            f"{self._rhat[poor].max():.3f} (it should be at most {MOST_RHAT}) and the effective "
            f"sample size is down to {self._ess[poor].min():.0f} (it should be at least "
            f"{LEAST_ESS}). Ask for more draws and warmup, or give a firmer prior.",
        )

    def _notes(self) -> Iterator[str]:
        rhat, ess = self._rhat.max(), self._ess.min()
        yield f"MCMC has R-hat up to {rhat:.3f}, and {ess:,.0f} effective draws or more."

    def _by_name(self, arrays: Floats) -> dict[str, Any]:
        solution = self._solution
        return dict(zip(solution.named.names, map(solution.public, arrays), strict=True))

    @property
    def draws(self) -> dict[str, Any]:
        """The draws after warm-up, by parameter name, on ArviZ's axes (chain, draw)."""
        return self._by_name(self._solution.named.natural(self._theta.T).T)

    @property
    def rhat(self) -> dict[str, Any]:
        """The rank-normalised split R-hat, by parameter name."""
        return self._by_name(self._rhat)

    @property
    def ess(self) -> dict[str, Any]:
        """The rank-normalised bulk effective sample size, by parameter name."""
        return self._by_name(self._ess)

    @job("MCMC")
    def _on_link_scale(self, quantity: Quantity) -> Floats:
        key = quantity.base
        if key not in self._linked:
            theta = self._theta.reshape(len(self._theta), -1).T
            linked = np.full(len(theta), np.nan)
            drawn = np.flatnonzero(~np.isnan(theta[:, 0]))
            linked[drawn] = linked_at(self._solution, key, theta[drawn])
            self._linked[key] = linked.reshape(self._theta.shape[1:])
        return self._linked[key] * quantity.sign

    def quantity_draws(self, quantity: str = "reliability") -> Any:
        """R at each draw, or else "failure_probability" or "mean_remaining_strength"."""
        chosen = quantity_named(quantity)
        return self._solution.public(chosen.unlink(self._on_link_scale(chosen)))

    def diagnostics(self, quantity: str = "reliability") -> Diagnostics:
        """The `rhat` and `ess` of R, or of another quantity."""
        chosen = quantity_named(quantity)
        found = diagnose(chosen.unlink(self._on_link_scale(chosen)))
        return Diagnostics(*map(self._solution.public, found))

    def _summarise(
        self, quantity: Quantity, summary: Callable[[Draws], Floats], columns: int
    ) -> tuple[Floats, Bools]:
        draws = Draws(self._on_link_scale(quantity.base).reshape(self._solution.rows, -1))
        with np.errstate(all="ignore"):
            return summary(draws), self._doubtful
