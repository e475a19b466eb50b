"""A paper's section for each method: what it does, and the equations that it solves."""

from collections.abc import Collection, Iterator
from itertools import islice

import sympy as sp

from standby._derivation import sections as parts
from standby._derivation.estimates import EstimateFormulas
from standby._derivation.sections import Section
from standby.symbolic._formulas import criteria
from standby.symbolic._formulas.criteria import F, Q, i, n, x

#: By method, the title of its section and how that starts.
WORDS = {
    "mle": (
        "Maximum likelihood",
        "The estimates make the score zero, and are found by Newton's method. That of `R` is its "
        "value there.",
    ),
    "umvue": (
        "Unbiased estimation",
        "On the baseline's scale, lives are exponential. A sample's total `T` over `N` failures "
        "is complete and sufficient, and gamma with shape `N` and the unknown rate. The UMVUE is "
        "the chance of survival given the totals, where one life is `T` times a Beta(1, N - 1).",
    ),
    "exact": (
        "Exact intervals",
        "On the baseline's scale, 2N times a rate over its MLE is chi-squared on 2N degrees of "
        "freedom, with `N` the number of failures. So the ratio of two rates has an F pivot. `R` "
        "is monotone in that ratio, or in one rate, and takes its limits from it.",
    ),
    "lindley": ("Lindley's approximation", "It expands a posterior mean about the MLE."),
    "tierney-kadane": (
        "Tierney and Kadane's approximation",
        "A posterior mean is a ratio of two integrals, each taken by Laplace's method.",
    ),
    "posterior": ("The posterior by integration", "Means and limits are taken numerically."),
    "mcmc": (
        "Markov chain Monte Carlo",
        "The sampler is Metropolis-Hastings within Gibbs, with positive parameters on a log scale. "
        "Each step is a random walk along one axis, and then an independent proposal from a "
        "mixture of Student's t that is fitted during warm-up. `R` is evaluated at every draw.",
    ),
    "nonparametric": ("Nonparametric estimation", "It is a U-statistic, and assumes no family."),
    "rank-regression": ("Rank regression", "Rank regression fits a line on probability paper."),
    "spacings": (
        "Maximum product of spacings",
        "It maximises `C`, with the cdf 0 before the first value and 1 after the last. A censored "
        "item adds its term of the likelihood.",
    ),
    "moments": ("Moments", "This holds for `k` from 1 to the number of unknowns."),
    "percentiles": ("Percentiles", "It minimises `C`, where `Q` is the inverse of the cdf."),
    "least-squares": ("Least squares", "It minimises `C`."),
    "weighted-least-squares": ("Weighted least squares", "It minimises `C`."),
    "cramer-von-mises": ("Cramér-von Mises", "It minimises `C`, the statistic less a constant."),
    "anderson-darling": ("Anderson-Darling", "It minimises `C`, the statistic less a constant."),
}
_VALUE = sp.IndexedBase("x")[i]
#: Each term of a criterion, with the function of the parameters that it holds and its argument.
_TERMS = {name.replace("_", "-"): (term, F, _VALUE) for name, term in criteria.OF_CDF.items()} | {
    "percentiles": (criteria.PERCENTILES.subs(x, _VALUE), Q, criteria.POSITION),
    "spacings": (sp.log(F), F, None),
}


def of_cdfs(d: EstimateFormulas, *ranks: int) -> Iterator[Section]:
    """The cdf of each sample, or its derivatives."""
    equations = []
    for role in d.roles:
        cdf = d._partials(1 - d._of(role).sf)
        for name, form in parts._table(d, f"F_{d._notation[role][0]}", cdf, *ranks):
            equations.append((sp.Function(name.name)(d.variable), form))
    note = (
        "Below, `x` is one sample in rising order, `n` its size and `F` its cdf. Under censoring, "
        "`i` is the adjusted rank. Ranked sets are pooled, and samples that share a parameter add "
        "their criteria. A subscript `j` is a derivative, as in these:"
    )
    heading, note = ("", note) if any(ranks) else ("Distribution functions", "")
    yield Section(heading, note, equations)


def _of_criterion(method: str) -> list[parts.Equation]:
    term, letter, point = _TERMS[method]

    def fitted(name: str) -> sp.Expr:
        at = sp.Function(name)
        return at(point) if point else at(_VALUE) - at(_VALUE.subs(i, i - 1))

    inner, over = {letter: fitted(letter.name)}, (i, 1, n if point else n + 1)
    slope = sp.factor(term.diff(letter)).xreplace(inner) * fitted(f"{letter}_j")
    return [(sp.Symbol("C"), sp.Sum(term.xreplace(inner), over)), (sp.Sum(slope, over), sp.S.Zero)]


def of_method(d: EstimateFormulas, method: str, others: Collection[str]) -> Iterator[Section]:
    """One method's sections. They rest on those of the likelihood and of the prior."""
    equations = _of_criterion(method) if method in _TERMS else []
    if method == "moments":
        k, v = sp.Symbol("k"), d.variable
        moment = sp.Integral(v**k * sp.Function("f")(v), (v, -sp.oo, sp.oo))
        equations = [(moment, sp.Sum(_VALUE**k, (i, 1, n)) / n)]
    yield Section(WORDS[method][0] * bool(equations), WORDS[method][1], equations)
    if method == "mle":
        yield from parts.of_likelihood(d, 1, 2)
        yield from islice(estimates := parts.of_estimates(d), 1)
        yield from parts.of_slopes(d, 2 if "lindley" in others else 1)
        yield from estimates
    elif method == "lindley":
        yield from parts.of_likelihood(d, 3)
        yield from (each._replace(heading="The expansion") for each in parts.of_lindley(d))
