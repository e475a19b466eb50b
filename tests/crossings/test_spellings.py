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
