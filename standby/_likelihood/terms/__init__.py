"""The kinds of term of a log-likelihood. A new kind is one file here, and its place in `KINDS`."""

from collections.abc import Collection
from typing import Any

from standby._blocks.parameters import Unknown
from standby._likelihood.naming import NamedModel
from standby._likelihood.terms.base import Term
from standby._likelihood.terms.batches import Batches
from standby._likelihood.terms.items import Items
from standby._likelihood.terms.pairs import Pairs
from standby._likelihood.terms.regression import Regression
from standby._likelihood.terms.totals import Totals
from standby._reliability.models import Model

#: A sample goes to the first kind that claims it.
KINDS: list[type[Term]] = [Pairs, Batches, Regression, Totals, Items]


def find_terms(named: NamedModel, roles: Collection[str]) -> list[Term]:
    """The terms that samples in these roles make. Each sample is in exactly one."""
    terms, order = list[Term](), list(roles)
    for kind in KINDS:
        taken = {role for term in terms for role in term.roles}
        terms += [term for term in kind.find(named, order) if taken.isdisjoint(term.roles)]
    # Random draws follow this order, so it must not depend on the kinds.
    return sorted(terms, key=lambda term: (-len(term.roles), order.index(term.roles[0])))


def unknown_only_in(named: NamedModel, roles: Collection[str]) -> Model:
    """The model with `truth` put back for each parameter on which none of these roles bears."""
    seen = {unknown for term in find_terms(named, roles) for unknown in term.node._unknowns}

    def value(old: Any) -> Any:
        is_unseen = isinstance(old, Unknown) and old not in seen
        return named.truth[old.name] if is_unseen else old

    return named.model._mapped(value)
