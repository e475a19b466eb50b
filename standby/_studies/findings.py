"""What one study found, as the plain record that tables and saved results are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from standby._data.plan import StatedPlan
from standby._stored import Stored
from standby._studies.performance import Performance


@dataclass(frozen=True, eq=False, repr=False)
class Findings(Stored):
    """The settings of one study, and how each of its methods performed."""

    #: The true model and the fitted one, as text.
    model: str
    fit: str
    sizes: Mapping[str, int | StatedPlan]
    #: As `rng`, it repeats the study.
    seed: int
    confidence_level: float
    bound: str
    #: The method against which relative efficiency is measured.
    baseline: str
    #: Every method's record on every quantity.
    performances: Sequence[Performance]
    #: Why a quantity is missing, by method and then by quantity.
    undefined: Mapping[str, Mapping[str, str]]
    #: The values of a study file's grid for this cell.
    parameters: Mapping[str, float | str] = field(default_factory=dict)
    #: A digest of all that a study file says about this cell.
    _key: str | None = None

    def __post_init__(self) -> None:
        for each in self.performances:
            own = {p.quantity: p for p in self.performances if p.method == each.method}
            each._siblings.update({**self.undefined.get(each.method, {}), **own})

    @property
    def _plain_sizes(self) -> dict[str, int | str]:
        """`sizes`, with each plan as its text."""
        return {role: n if isinstance(n, int) else repr(n) for role, n in self.sizes.items()}

    @property
    def _short_sizes(self) -> dict[str, int | str]:
        """The same, with schemes written by their runs."""
        return {role: n if isinstance(n, int) else n._text(0) for role, n in self.sizes.items()}

    @property
    def _numbers(self) -> dict[str, float]:
        """Those of `parameters` that are no plans."""
        return {name: x for name, x in self.parameters.items() if not isinstance(x, str)}

    @property
    def _methods(self) -> list[str]:
        return list(dict.fromkeys(each.method for each in self.performances))
