"""The worst of a Poisson number of loads.

Loads above x come at the mean rate m S(x), so the worst is at most x with chance exp(-m S(x)).
That includes the chance exp(-m) of no load at all.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import special

from standby._arrays import Floats
from standby._blocks.base import Block, Deriver, Diagram, Formulas, Show
from standby._blocks.frozen import BlockLike
from standby._blocks.node import Binder, child, value_of
from standby._blocks.parameters import Parameter
from standby._blocks.roles import Measured, Place
from standby._blocks.structure import Structure
from standby._distributions.base import ORDER, Distribution, Tails
from standby._distributions.intermittent import Intermittent
from standby._distributions.moving import Composite
from standby._numerics import jets
from standby._numerics.domains import POSITIVE
from standby._numerics.jets import Jet
from standby.generated.kernels import algebra, stable


class Repeated(Structure):
    """The worst of a Poisson number of loads, `mean` of them on average.

    With no load, whose chance is exp(-mean), the system survives. The role "stress" is one single
    load. The role "worst" is the worst load of a whole period, or 0 for a period with none.

    Parameters
    ----------
    stress : block
        One single load.

    >>> life = sb.Repeated(sb.Lognormal(3, 0.3), mean=[1e3, 1e6])
    >>> sb.StressStrength(sb.Lognormal(4.6, 0.1), life).reliability().round(4)
    array([0.9998, 0.8723])
    """

    _domains: ClassVar = {"mean": POSITIVE}
    _admits_absence = True
    _is_assembled = _is_certain = False
    _may_be_absent = True
    stress: Block = child(0, "One single load.")
    mean = value_of("mean", "The expected number of loads.")

    def __init__(self, stress: BlockLike, mean: Parameter = None, *, name: str | None = None):
        self._build(self._parameters(mean), {}, self._blocks([stress]), name)

    def _arguments(self) -> list[str]:
        return [repr(self.stress), *(f"mean={mean}" for mean in super()._arguments())]

    def _distribution(self, binder: Binder) -> Distribution:
        load, log_mean = binder.distribution(self.stress), jets.log(binder.jet(self.mean), ORDER)
        if load.may_be_absent:
            # Only the occasions that bring a load count, and their number is Poisson too.
            log_mean, load = log_mean + load.log_present, load.present
        worst = _Worst(load, log_mean)
        return Intermittent(-jets.exp(log_mean, ORDER), worst.log_any, worst)

    def _role(self, place: Place) -> str:
        inner = sum(isinstance(node, Repeated) for node in self.stress._walk())
        return "worst_" * inner + f"worst_{place.role}".replace("_stress", "", 1)

    def _places(self, place: Place) -> list[Place]:
        is_system = place.measured is Measured.SYSTEM
        return [replace(place, measured=Measured.WHOLE) if is_system else place]

    def _reach(self) -> tuple[float, float]:
        lower, upper = self.stress._reach()
        return 0.0 if lower >= 0 else -np.inf, max(upper, 0.0)

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.systems import repeated

        return repeated(deriver.of(self.stress), *deriver.values(self))

    def _diagram(self, show: Show) -> Diagram:
        return Diagram(f"worst of {show(self.mean)} loads on average", "series", [self.stress])


def _log_any(log_mean: Jet, order: int) -> Jet:
    return jets.settled(jets.apply(algebra.poisson_any, [log_mean], order))


class _Worst(Composite):
    """The worst load, given that there is one."""

    def __init__(self, load: Distribution, log_mean: Jet) -> None:
        self.members, self.log_mean, self.log_any = (load,), log_mean, _log_any(log_mean, ORDER)
        self.lower, self.upper, self.cost = load.lower, load.upper, load.cost + 3

    def log_pdf(self, x: Floats, order: int) -> Jet:
        above = self.member.log_sf(x, order)
        ratio = jets.settled(jets.apply(algebra.poisson_density, [self.log_mean, above], order))
        return self.member.log_pdf(x, order) + ratio - self.log_any

    def masses(self, x: Floats, order: int) -> Tails:
        lighter, heavier = (self.log_mean + tail for tail in self.member.tails(x, order))
        # It is below x if some load is, and none is above. Those counts are independent.
        below = _log_any(lighter, order) - jets.exp(heavier, order)
        return below - self.log_any, _log_any(heavier, order) - self.log_any

    def _load_odds(self, log_odds: Floats) -> Floats:
        """The level of one load at which the worst is at the given level."""
        log_mean, log_any = self.log_mean.value, self.log_any.value
        below, above = (special.log_expit(odds) + log_any for odds in (log_odds, -log_odds))
        # The logs of the mean counts of loads on each side, by inverting `masses`.
        lighter = stable.log_softplus(below + np.exp(log_mean), 0)[0]
        from_below = np.log(-np.logaddexp(below, -np.exp(log_mean)))
        heavier = np.where(above < np.log(0.5), stable.log_hazard(above, 0)[0], from_below)
        odds: Floats = lighter - heavier
        return odds

    def quantile(self, log_odds: Floats) -> Floats:
        return self.member.quantile(self._load_odds(log_odds))

    def near_quantile(self, log_odds: Floats) -> Floats:
        return self.member.near_quantile(self._load_odds(log_odds))
