"""Tests of each sample against its fitted distribution, as users see them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from standby._checks import MOST_REFITS, Seed, generator, suggestion, whole_number
from standby._data.observations import counted_ranges
from standby._data.samples import SampleBatch
from standby._data.summary import require_values
from standby._document import Table
from standby._errors import EstimationError
from standby._goodness.distances import TESTS
from standby._goodness.simulation import Outcome, is_quick, simulate
from standby._mle.solution import NO_FAMILY, Solution
from standby._progress import job, steps
from standby._stored import Stored

LEVEL = 0.05
#: With fewer replicates no p-value could be as low as that.
_LEAST_REPLICATIONS = 19
#: The verdict warns that the tests have little power in a sample smaller than this.
_SMALL_SAMPLE = 20
#: It blames ties where less than this share of the values are distinct.
_DISTINCT = 0.7


@dataclass(frozen=True, eq=False)
class FitTest(Stored):
    """One test of one sample. From `fit_many`, each number is an array."""

    statistic: Any
    pvalue: Any

    @property
    def rejected(self) -> Any:
        """Whether the p-value is 0.05 or less."""
        return self.pvalue <= LEVEL

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers and lists."""
        return _plain(self, "statistic", "pvalue", "rejected")


@dataclass(frozen=True, eq=False)
class SampleTests(Stored):
    """The Kolmogorov-Smirnov, Anderson-Darling and Cramér-von Mises tests of one sample."""

    ks: FitTest
    ad: FitTest
    cvm: FitTest
    #: The number of values, censored ones included.
    size: Any
    #: How many simulated data sets the p-values rest on.
    replications: Any
    #: How many more were simulated but had no fit.
    failed: Any

    @property
    def rejected(self) -> Any:
        """Whether any of the three tests rejects the model."""
        return self.ks.rejected | self.ad.rejected | self.cvm.rejected

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain numbers, lists and dicts."""
        tests = {name: getattr(self, name).to_dict() for name in TESTS}
        return tests | _plain(self, "size", "replications", "failed", "rejected")


class GoodnessOfFit(Stored, Mapping[str, SampleTests]):
    """The tests of every sample, by role."""

    _batched: bool
    _fitted: int
    _samples: Mapping[str, SampleBatch]
    _tests: dict[str, SampleTests]

    @job("Fit checks")
    def __init__(self, solution: Solution, replications: int | None, rng: Seed) -> None:
        if replications is not None:
            replications = whole_number(
                "replications", replications, _LEAST_REPLICATIONS, MOST_REFITS
            )
        random, roles = generator(rng), solution.likelihood.samples
        require_values("A test of the fit", roles)
        if solution.regularity.no_peak.all() or solution.premise == NO_FAMILY:
            solution.require_estimates("A test of the fit")
        nothing = np.full(len(TESTS), np.nan)
        rows = [dict.fromkeys(roles, Outcome(nothing, nothing, 0, 0))] * solution.rows
        for row in steps(np.flatnonzero(~solution.regularity.no_peak & solution.ok.any()).tolist()):
            rows[row] = simulate(solution.one(row), replications, random)
        self._batched, self._fitted = solution.batched, int(np.count_nonzero(solution.ok))
        self._samples = roles
        self._tests = {
            role: _sample_tests(solution, role, [row[role] for row in rows]) for role in roles
        }

    def __getitem__(self, role: str) -> SampleTests:
        if role not in self._tests:
            listed = ", ".join(self)
            raise KeyError(f"{role!r} has no sample. Tested: {listed}.{suggestion(role, self)}")
        return self._tests[role]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tests)

    def __len__(self) -> int:
        return len(self._tests)

    @property
    def rejected(self) -> Any:
        """Whether the model is rejected for any sample."""
        found = np.any([tests.rejected for tests in self.values()], axis=0)
        return found if self._batched else bool(found)

    @property
    def verdict(self) -> str:
        """The outcome in a sentence or two."""
        level = f"at the {LEVEL:.0%} level"
        if self._batched:
            count, rows = np.count_nonzero(self.rejected), self._fitted
            return f"The model is rejected {level} in {count} of {rows} data sets."
        if not self.rejected:
            few = [role for role, tests in self.items() if tests.size < _SMALL_SAMPLE]
            caveat = f" With so few values of {_listed(few)}, only a gross misfit would show."
            return f"No test rejects the model {level}.{caveat if few else ''}"
        roles = [role for role, tests in self.items() if tests.rejected]
        tied = [role for role in roles if _has_many_ties(self._samples[role])]
        hint = (
            f" Many values of {_listed(tied)} are tied, which alone can cause this: if they were "
            "rounded, give them as intervals."
        )
        return (
            f"The model is rejected {level} for {_listed(roles)}. Estimates that rest on it may "
            f"be far off: try another family.{hint if tied else ''}"
        )

    def summary(self) -> str:
        """A table of the tests and the verdict, as text to read."""
        table = [["sample", "values", *TESTS.values()]]
        for role, tests in self.items():
            cells = [self._cell(getattr(tests, name)) for name in TESTS]
            table.append([role, f"{np.max(tests.size):,}", *cells])
        lines = Table(table, gap=2).lines()
        lines += [
            f"{role}: {failed:,} of {failed + np.sum(tests.replications):,} simulated data sets "
            "had no fit, and the p-values rest on the others."
            for role, tests in self.items()
            if (failed := np.sum(tests.failed))
        ]
        return "\n".join([*lines, self.verdict])

    def _cell(self, test: FitTest) -> str:
        if self._batched:
            return f"rejects {np.count_nonzero(test.rejected)}"
        return f"{test.statistic:#.3g} (p = {test.pvalue:.3f})"

    def to_dict(self) -> dict[str, Any]:
        """Each sample's tests as plain numbers, lists and dicts, by role."""
        return {role: tests.to_dict() for role, tests in self.items()}

    def __repr__(self) -> str:
        return self.summary()


def _plain(result: object, *names: str) -> dict[str, Any]:
    return {name: np.asarray(getattr(result, name)).tolist() for name in names}


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _has_many_ties(sample: SampleBatch) -> bool:
    low, high, counts, _ = counted_ranges(sample.observations)
    return bool(len(np.unique(low[low == high])) < _DISTINCT * counts[low == high].sum())


def _sample_tests(solution: Solution, role: str, rows: list[Outcome]) -> SampleTests:
    statistics, pvalues, used, failed = map(np.array, zip(*rows, strict=True))
    message = (
        f"So few of the data sets simulated for {role} had a fit that its tests cannot reject "
        "the model. Ask for more replications, or use a simpler model."
    )
    if not solution.batched and not used[0]:
        raise EstimationError(message)
    least = 1 / (used + 1)
    solution.doubt((least > LEVEL) & ~(pvalues > least[:, None]).all(axis=1), message)
    ks, ad, cvm = map(FitTest, map(solution.public, statistics.T), map(solution.public, pvalues.T))
    counts = solution.likelihood.samples[role].size(), used, failed
    return SampleTests(ks, ad, cvm, *(solution.public(count, 0) for count in counts))


def quick_tests(solution: Solution, rng: Seed) -> GoodnessOfFit:
    """The tests for a report that runs them unasked. They are refused if they would take long."""
    if not is_quick(solution):
        raise EstimationError(
            "The tests fit the model again many times, which would be slow here. Run them with "
            "`goodness_of_fit` in Python."
        )
    return GoodnessOfFit(solution, None, rng)
