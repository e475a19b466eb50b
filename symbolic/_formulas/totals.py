"""The total of an exponential part and its exponential spare, derived by convolution."""

from functools import cache

import sympy as sp
from sympy.codegen.cfunctions import expm1

from standby.symbolic._algebra.exponential_sums import convolve, sum_of, tail_of, terms_of
from standby.symbolic._algebra.logarithm import stable_log
from standby.symbolic._algebra.primitives import Expr, erlang_cdf, log_mean_decay
from standby.symbolic._algebra.survival import Family
from standby.symbolic._formulas.families import FAMILIES, rate, x

slow, fast, _gap = sp.symbols("slow fast gap", positive=True)


@cache
def exponential_total() -> Family:
    """The total as a family whose formulas hold for any slow <= fast, equal rates included."""
    part, decay = sp.exp(FAMILIES["exponential"]().log_pdf), sp.Dummy(positive=True)
    first, second = (terms_of(part.subs(rate, each), x) or [] for each in (slow, slow + _gap))
    total = convolve(first, second)
    pdf, sf = (
        sp.factor(sp.expand(sum_of(terms, x)).subs(sp.exp(-_gap * x), 1 - _gap * x * decay))
        for terms in (total, tail_of(total))
    )
    log_decay = log_mean_decay(0, (fast - slow) * x)
    # sf is linear in `decay`, and is Erlang's at decay = 1, so 1 - sf has two positive terms.
    cdf = erlang_cdf(slow * x) - sf.diff(decay) * expm1(log_decay)

    def in_rates(form: Expr) -> Expr:
        form = form.subs(_gap, fast - slow)
        return form.xreplace({sp.log(decay): log_decay}).xreplace({decay: sp.exp(log_decay)})

    return Family(
        name="ExponentialTotal",
        variable=x,
        parameters=(slow, fast),
        domains=("positive", "positive"),
        support=(sp.S.Zero, sp.oo),
        log_pdf=in_rates(stable_log(pdf)),
        log_sf=in_rates(stable_log(sf)),
        log_cdf=sp.log(cdf),
    )
