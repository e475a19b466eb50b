"""Equal models get equal bounds, by the method that covers best, however they are written."""

from itertools import combinations

import pytest

import standby as sb

SYSTEMS = [3.1, 2.7, 5.2, 2.4, 3.9, 4.7, 3.3, 4.1]
W, E = sb.Weibull(name="part"), sb.Exponential(name="part")
TIED = [sb.Weibull(sb.Unknown("shape"), sb.Unknown("scale"))] * 3
PAIRS = list(combinations("abc", 2))
SPELLINGS = {
    (0.90724, "modified-profile"): [
        sb.KOutOfN(sb.Weibull(), k=2, n=3),
        sb.KOutOfN(*TIED, k=2),
        sb.OrderStatistic(W, rank=2, n=3),
        sb.Network(dict.fromkeys("abc", W), PAIRS),
        sb.Network(dict(zip("abc", TIED, strict=True)), PAIRS),
    ],
    (0.88128, "modified-profile"): [
        W,
        sb.LoadSharing(W, n=1),
        sb.Series(W, n=4),
        sb.SharedSpares(W, n=2, spares=0),
        sb.Network({"a": W}, [["a"]]),
    ],
    (0.67044, "exact"): [
        sb.Gamma(2),
        sb.ColdStandby(E, E),
        sb.ColdStandby(*(sb.Exponential(sb.Unknown("rate")) for _ in range(2))),
        sb.SharedSpares(E, n=1, spares=1),
        sb.SharedSpares(E, n=3, spares=1),
    ],
}


@pytest.mark.parametrize(
    ("block", "want"), [(x, want) for want, blocks in SPELLINGS.items() for x in blocks], ids=repr
)
def test_every_spelling_has_one_bound(block, want):
    found = sb.StressStrength(block, 1.5).fit(system=SYSTEMS).reliability(bound="lower")
    assert (round(found.low, 5), found.interval) == want


VALUES = [10.2, 11.9, 9.1, 10.8, 12.4, 9.7, 11.1, 10.5]


@pytest.mark.parametrize(
    ("formula", "plain"),
    [
        (sb.Formula("3*x + 2", x=sb.Normal()), sb.Normal()),
        (sb.Formula("40 - 3*x", x=sb.Normal()), sb.Normal()),
        (sb.Formula("x/4", x=sb.Normal(sd=4)), sb.Normal(sd=1)),
        (sb.Formula("5/x^2", x=sb.Lognormal()), sb.Lognormal()),
        (sb.Formula("x + y", x=sb.Normal(), y=sb.Normal(3, 0.5)), sb.Normal()),
    ],
    ids=repr,
)
def test_a_formula_that_is_normal_has_the_bounds_of_a_normal(formula, plain):
    fits = [sb.StressStrength(x, 8).fit(system=VALUES) for x in (formula, plain)]
    for name, arguments in ("reliability", []), ("quantile", [0.1]):
        found, want = (getattr(fit, name)(*arguments, bound="lower") for fit in fits)
        # A spread that is partly known has no pivot, so it has the modified profile.
        assert (found.interval == "exact") == ("x + y" not in repr(formula))
        assert found.low == pytest.approx(want.low, rel=1e-7 if found.interval == "exact" else 0.01)
