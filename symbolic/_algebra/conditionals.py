"""The logs of a copula's conditional tails and of its density, in forms that do not cancel.

A conditional distribution h(u | v) is either a normal distribution function, or a power
(1 + r)**-k in which r is a product of exponentials and of differences of two exponentials. Then
both tails follow from log r. The density is -k r' (1 + r)**(-k - 1), and r' factors as r does.
"""

from collections.abc import Mapping

import sympy as sp

from standby.symbolic._algebra.primitives import (
    Expr,
    Primitive,
    log_failure,
    log_mean_decay,
    log_ndtr,
    log_softplus,
    plain,
    softplus,
)

_Z = sp.Dummy("z", real=True)


class normal_score(Primitive):
    """The standard normal quantile of a probability."""

    definition = sp.Lambda(_Z, sp.sqrt(2) * sp.erfinv(2 * _Z - 1))

    def fdiff(self, argindex: int = 1) -> Expr:
        """The inverse function's rule."""
        return (1 / sp.exp(plain(log_ndtr(_Z))).diff(_Z)).xreplace({_Z: self})


class normal_score_of_odds(Primitive):
    """The standard normal quantile of a probability, from its log odds."""

    definition = sp.Lambda(_Z, normal_score.definition(1 / (1 + sp.exp(-_Z))))

    def fdiff(self, argindex: int = 1) -> Expr:
        """The inverse function's rule."""
        return (1 / (log_ndtr(_Z) - log_ndtr(-_Z)).diff(_Z)).xreplace({_Z: self})


class sign_of(Primitive):
    """-1 for a negative number, and otherwise 1. It chooses between two forms of one function."""

    definition = sp.Lambda(_Z, sp.Piecewise((-1, _Z < 0), (1, True)))

    def fdiff(self, argindex: int = 1) -> Expr:
        """Zero, even at the step, since either form holds there."""
        return sp.S.Zero


def stable_forms(conditional: Expr, odds: Mapping[Expr, Expr]) -> list[Expr]:
    """log h, log(1 - h) and log dh/du, in the log odds that `odds` names for u and for v."""
    u, v = odds
    forms = _normal(conditional, u) if conditional.has(sp.erfc) else _power(conditional, u, v)
    for p, y in odds.items():
        log_p, log_q = -softplus(0, -y), -softplus(0, y)
        known = {
            normal_score(p): normal_score_of_odds(y),
            sp.log(-sp.log(p)): log_softplus(0, -y),
            sp.log(1 - p): log_q,
            sp.log(p): log_p,
            p: sp.exp(log_p),
        }
        forms = [form.xreplace(known) for form in forms]
    return forms


def _normal(conditional: Expr, u: Expr) -> list[Expr]:
    (tail,) = conditional.atoms(sp.erfc)
    if conditional != tail / 2:
        raise ValueError(f"{conditional} is not a normal distribution function.")
    z = -sp.sqrt(2) * tail.args[0]
    return [log_ndtr(z), log_ndtr(-z), _log_product(conditional.diff(u), [u])]


def _power(conditional: Expr, u: Expr, v: Expr) -> list[Expr]:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(conditional))
    ((total, power),) = ((base, e) for base, e in powers if base.has(u) and base.has(v))
    k = sp.factor(-power)
    factors = (each.as_base_exp() for each in sp.Mul.make_args(conditional / total**power))
    r = sp.factor(sp.expand(total * sp.Mul(*(b ** sp.cancel(-e / k) for b, e in factors)) - 1))
    log_r, log_slope = (_log_product(form, [u, v]) for form in (r, sp.factor(-k * r.diff(u))))
    log_hazard = _log_product(k, []) + log_softplus(0, log_r)
    log_total = softplus(0, log_r)
    return [-k * log_total, log_failure(0, log_hazard), log_slope - (k + 1) * log_total]


def _log_product(product: Expr, probabilities: list[Expr]) -> Expr:
    """The log of a positive product, whose factors may each pass through zero with the parameter.

    A difference of exponentials is a - b = a w exp(log_mean_decay(w)), where w = log(a / b). The
    factors w are gathered, and the parameter then cancels from them or keeps one sign.
    """
    logs, rest = [], sp.S.One
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base is sp.E:
            logs.append(power)
        elif base.is_Add and any(not each.exp.is_number for each in base.atoms(sp.exp, sp.Pow)):
            gain, loss = sorted(base.args, key=lambda term: term.could_extract_minus_sign())
            w = sp.factor(_log(gain) - _log(-loss))
            logs.append(power * (_log(gain) + _log_mean_decay(w, probabilities)))
            rest *= w**power
        elif not power.is_number:
            logs.append(power * sp.log(base))
        else:
            rest *= factor
    for factor in sp.Mul.make_args(rest):
        base, power = factor.as_base_exp()
        # The whole is positive, so each factor may be taken with the sign that makes it so.
        is_negative = base.xreplace(dict.fromkeys(probabilities, sp.S.Half)).is_negative
        logs.append(power * sp.log(-base if is_negative else base))
    return sp.Add(*logs)


def _log(monomial: Expr) -> Expr:
    return sp.expand_log(sp.log(monomial), force=True)


def _log_mean_decay(w: Expr, probabilities: list[Expr]) -> Expr:
    """For w of either sign, by its reflection: the value at w is that at -w, less w."""
    sign = sp.sign(w.xreplace(dict.fromkeys(probabilities, sp.S.Half)))
    sign = sign.replace(sp.sign, sign_of)
    return log_mean_decay(0, sign * w) + (sign - 1) * w / 2
