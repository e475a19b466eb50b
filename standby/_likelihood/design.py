"""A model's laws, made ready for the conditions of its data.

The data name the levels of a label. The columns of each design matrix are centred and scaled, so
that no search depends on a condition's unit or origin. A design that cannot show a law is refused.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import compress

import numpy as np

from standby._arrays import Floats, Ints, Real
from standby._blocks.auto import has_auto
from standby._blocks.effects import Conditions
from standby._blocks.laws import INTERCEPT, Predictor, laws_in, with_laws
from standby._blocks.node import Node
from standby._blocks.parameters import Unknown
from standby._checks import label_text, suggestion
from standby._data.observations import Observations
from standby._data.samples import SampleBatch
from standby._errors import InputError, UnidentifiedError
from standby._likelihood.likelihood import Likelihood
from standby._likelihood.naming import NamedModel
from standby._numerics.accuracy import computing
from standby._reliability.models import Model

#: Standardised columns move together if a mixture of them has a spread below this.
_COLLINEAR = 1e-7
#: A condition is named in that refusal if it has this share of the mixture.
_INVOLVED = 1e-3
#: A column whose spread is below this share of its size varies only by rounding.
_ROUNDING = 1e-13
_ONE_LEVEL = (
    "Every item was tested at one level of {}, {}, so the data cannot show its effect. Test at "
    "another level, or give its coefficients values."
)


def likelihood_of(named: NamedModel, samples: Mapping[str, SampleBatch]) -> Likelihood:
    """That of a user's samples, each as its term takes it."""
    samples = {role: _with_failures(named, role, each) for role, each in samples.items()}
    likelihood = Likelihood(for_conditions(named, samples), samples)
    for term in likelihood.terms:
        likelihood.samples |= term.prepared(samples)
    likelihood.require_data_for_every_parameter()
    return likelihood


def _with_failures(named: NamedModel, role: str, sample: SampleBatch) -> SampleBatch:
    """A sample less the levels of a label at which nothing failed, if something did at another.

    The estimate of such a level's effect is infinite, and there its items add nothing.
    """
    for law in laws_in(named.roles[role]):
        for name in (e.conditions[0] for e in law._effects if e.is_linear and not e.labels):
            tested = tested_conditions(named, role, sample)[name]
            if (tested == tested[0]).all():
                raise UnidentifiedError(_ONE_LEVEL.format(name, label_text(tested[0])))
            assert sample.labels is not None
            column = sample.labels.conditions[name]
            rows = _rows(kind for kind in sample.observations if kind.has_failed)
            is_lost = len(rows) and not (kept := np.isin(column, column[rows])).all()
            if is_lost and _governs(name, named.roles[role]):
                sample = sample.only(kept[None])
    return sample


def _governs(name: str, node: Node) -> bool:
    """Whether a condition bears on every unknown part. If not, survivors speak for the others."""
    laws = (each for each in node._values.values() if isinstance(each, Predictor))
    parts = [_governs(name, child) for child in node._children if child._unknowns]
    return any(name in law._conditions for law in laws) or (bool(parts) and all(parts))


def _rows(kinds: Iterable[Observations]) -> Ints:
    """The rows of their labels that these observations count."""
    rows = np.hstack([[], *(np.asarray(kind.source)[kind.weights > 0] for kind in kinds)])
    return np.flatnonzero(np.bincount(rows.astype(int)))


def for_conditions(named: NamedModel, samples: Mapping[str, SampleBatch]) -> NamedModel:
    """The model as it is fitted to these samples."""
    if not named.model._conditions:
        return named
    tested = {role: tested_conditions(named, role, samples[role]) for role in samples}
    pooled = {
        name: np.concatenate([each[name] for each in tested.values() if name in each])
        for name in {name for each in tested.values() for name in each}
    }

    def with_levels(law: Predictor) -> Predictor:
        if not pooled.keys() >= set(law._conditions):
            return law
        effects = tuple(effect.for_data(pooled) for effect in law._effects)
        return law if effects == law._effects else law._remade(effects)

    if (given := with_laws(named.given, with_levels)) != named.given:
        named = NamedModel(given)
    central = {name: x for each in tested.values() for name, x in _central(each).items()}
    for place in _redundant_intercepts(named, list(samples), central):
        named = NamedModel(_without_intercept(named, place, central))
    return named.standardised(_mixing(named, tested), central)


def tested_conditions(named: NamedModel, role: str, sample: SampleBatch) -> dict[str, Floats]:
    """The conditions that a role's laws need, at each row of its sample that has an item."""
    block, given = named.roles[role], sample.labels.conditions if sample.labels else {}
    if missing := [name for name in block._conditions if name not in given]:
        raise InputError(
            f"{role} depends on {missing[0]!r}, but its sample has no such condition."
            f"{suggestion(missing[0], given)} Give it as in Sample(values, "
            f"conditions={{{missing[0]!r}: ...}})."
        )
    if not (laws := laws_in(block)):
        return {}
    rows = _rows(sample.observations)
    is_counted = np.bincount(rows, minlength=len(given[block._conditions[0]])) > 0
    for effect in (effect for law in laws for effect in law._effects):
        for name in effect.conditions:
            effect.check(f"{role}: {name}", np.where(is_counted, given[name], given[name][rows[0]]))
    return {name: given[name][rows] for name in block._conditions}


def _central(tested: Conditions) -> Conditions:
    """The tested conditions that lie nearest to the middle."""
    numbers = [x for x in tested.values() if x.dtype.kind == "f" and np.ptp(x)]
    row = np.argmin(sum(np.square((x - x.mean()) / np.ptp(x)) for x in numbers))
    return {name: x[row].item() for name, x in tested.items()}


def _redundant_intercepts(named: NamedModel, roles: list[str], central: Conditions) -> list[str]:
    """Those that only do what a block's own parameters do, as in Scaled(Weibull(), law).

    An intercept is redundant if its score, at some points of each sample's distribution, is a
    mixture of the other scores. That holds for any parameters or for none, so ordinary ones serve.
    """
    wrapping = [
        str(law._values[INTERCEPT].name)
        for role in roles
        for node in named.roles[role]._walk()
        for law in node._values.values()
        if isinstance(law, Predictor) and law._has_free_intercept and node._children
        if any(child._unknowns for child in node._children)
    ]
    if not wrapping or has_auto(named.model):
        return []
    size = len(named.names)
    slopes = [
        k for law in laws_in(named.model) for k in law._unknowns if k != law._values.get(INTERCEPT)
    ]
    is_slope = np.isin(named.names, [str(each.name) for each in slopes])
    theta = np.where(is_slope, 0.0, np.linspace(0.4, 0.7, size))[None]
    binder, odds = named.at(theta, 1), np.linspace(-2, 2, size + 3)[None]
    scores = []
    with computing(quiet=True):
        binder.conditions = central
        for distribution in (binder.distribution(named.roles[role]) for role in roles):
            log_sf = distribution.log_sf(distribution.quantile(odds), 1).filled(odds.shape)
            scores.append(np.nan_to_num(log_sf.dense(1, odds.size, size)) * ~is_slope)
    matrix, found = np.vstack(scores), list[str]()
    for name in dict.fromkeys(wrapping):
        others = matrix * (np.array(named.names) != name)
        if np.linalg.matrix_rank(others, _COLLINEAR) == np.linalg.matrix_rank(matrix, _COLLINEAR):
            matrix, found = others, [*found, name]
    return found


def _without_intercept(named: NamedModel, name: str, central: Conditions) -> Model:
    """The model with that law measured from the central conditions, where it then does nothing."""
    (first, _), *_ = named.places[name]

    def change(law: Predictor) -> Predictor:
        if law is not first:
            return law
        return law._remade([e.from_origin(central) for e in law._effects], {INTERCEPT: 0.0})

    return with_laws(named.given, change)


def _mixing(named: NamedModel, tested: Mapping[str, Conditions]) -> dict[str, dict[str, float]]:
    """Each linear coefficient, as a weighted sum of the standardised ones that theta holds."""
    laws = laws_in(named.model)
    uses = Counter(law._values[k] for law in laws for k in law._linear_labels if law._unknowns)
    mixing: dict[str, dict[str, float]] = {}
    for law in laws:
        own = [each for role, each in tested.items() if law in laws_in(named.roles[role])]
        labels = [k for k in law._linear_labels if isinstance(law._values[k], Unknown)]
        # A coefficient that is some other parameter too must stay as it is.
        names = {k: str(law._values[k].name) for k in labels}
        names = {k: name for k, name in names.items() if name not in named.nonlinear}
        if not own:
            continue
        given = {name: np.concatenate([each[name] for each in own]) for name in law._conditions}
        columns = dict(zip(law._linear_labels, law._columns(given), strict=True))
        _require_spread(law, given, {k: columns[k] for k in labels if uses[law._values[k]] == 1})
        is_centred = INTERCEPT in names and uses[law._values[INTERCEPT]] == 1
        for label, name in names.items():
            column = np.asarray(columns[label])
            spread = column.std() if np.ptp(column) > _ROUNDING * np.abs(column).max() else 1.0
            scale = mixing.setdefault(name, {name: 1 / float(spread)})[name]
            if is_centred and label != INTERCEPT:
                mixing[names[INTERCEPT]][name] = -float(column.mean()) * scale
    return mixing


def _require_spread(law: Predictor, given: Conditions, columns: Mapping[str, Real]) -> None:
    """Refuse conditions that cannot tell apart the coefficients that have these `columns`."""
    # One level shows a lone coefficient, unless that is a slope from this very level.
    is_lone = len(law._unknowns) == 1
    for effect in law._effects:
        is_own = columns.keys() >= set(effect.labels) if effect.is_linear else law._unknowns
        is_shown = is_lone and all(np.any(columns.get(k, 1)) for k in effect.labels)
        name, values = effect.conditions[0], given[effect.conditions[0]]
        if effect.labels and is_own and not is_shown and (values == values[0]).all():
            raise UnidentifiedError(_ONE_LEVEL.format(name, label_text(values[0])))
    labels = [label for label in columns if label != INTERCEPT]
    if len(labels) < 2 or INTERCEPT not in law._values:
        return
    matrix = np.column_stack([columns[label] for label in labels])
    matrix -= matrix.mean(axis=0)
    matrix /= np.maximum(np.linalg.norm(matrix, axis=0), np.finfo(float).tiny)
    sizes, mixtures = np.linalg.eigh(matrix.T @ matrix)
    if sizes[0] < _COLLINEAR**2:
        listed = " and ".join(compress(labels, np.abs(mixtures[:, 0]) > _INVOLVED))
        raise UnidentifiedError(
            f"The conditions {listed} move together in these data, so their effects cannot be "
            "told apart. Leave one out of the law, or test other combinations."
        )
