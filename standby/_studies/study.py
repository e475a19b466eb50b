"""The result of one study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from standby._checks import suggestion
from standby._errors import InputError
from standby._studies.performance import Performance


class _NoSuchMethod(InputError, KeyError):
    __str__ = InputError.__str__


@dataclass(frozen=True, eq=False, repr=False)
class Study(Mapping[str, Performance]):
    """A `Performance` by method, on R or else on the first quantity that was asked for."""

    #: The true model and the fitted one, as text.
    model: str
    fit: str
    sizes: Mapping[str, int]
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
    parameters: Mapping[str, float] = field(default_factory=dict)

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __post_init__(self) -> None:
        for each in self.performances:
            each._siblings.update(self.undefined.get(each.method, {}))
            each._siblings.update(
                {p.quantity: p for p in self.performances if p.method == each.method}
            )

    def __getitem__(self, method: str) -> Performance:
        own = [each for each in self.performances if each.method == method]
        if not own:
            raise _NoSuchMethod(
                f"The study has no method {method!r}. It ran {', '.join(self)}."
                + suggestion(method, self)
            )
        return next((each for each in own if each.quantity == "reliability"), own[0])

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(each.method for each in self.performances))

    def __len__(self) -> int:
        return len({each.method for each in self.performances})
