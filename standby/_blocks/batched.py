"""A block whose items come in batches, such as lots, heats or panels."""

from typing import ClassVar

from standby._blocks.base import Block, Deriver, Diagram, Formulas, Show, blocks_in
from standby._blocks.changed import Changed
from standby._blocks.frozen import BlockLike
from standby._blocks.node import Binder, computed
from standby._blocks.parameters import Parameter
from standby._distributions.base import Distribution
from standby._distributions.batched import effect_scale, from_new_batch
from standby._numerics.domains import SPREAD


class Batched(Changed):
    """A block whose items share a random effect with the others of their batch.

    Each batch draws one b from Normal(0, `between`). Its items are `block + b` if the block runs
    over the whole line, and `block * exp(b)` if it is positive. As a distribution it is an item
    from a new batch. So the members of `Series(Batched(X), n=4)` come from four batches, and those
    of `Batched(Series(X, n=4))` from one. Its data are a `Sample` with `batches`.

    Parameters
    ----------
    block : block
        The items of a batch whose effect is zero.
    between : float, optional
        The standard deviation of b. Left out, it is estimated.
    name : str, optional
        The role of its data, and the first part of the names of its parameters.

    Examples
    --------
    >>> lots = sb.Sample([98, 101, 99, 106, 104, 107, 95, 97, 94], batches=list("AAABBBCCC"))
    >>> round(sb.fit(sb.Batched(sb.Normal()), lots).params["unit.between"], 2)
    4.16
    """

    _domains: ClassVar = {"between": SPREAD}
    _is_certain = False
    _keeps_scale = False

    def __init__(
        self, block: BlockLike, between: Parameter = None, *, name: str | None = None
    ) -> None:
        self._wrap(block, self._parameters(between), name)

    @computed
    def _in_batches(self) -> Block:
        return self

    def _distribution(self, binder: Binder) -> Distribution:
        return from_new_batch(binder.distribution(self.block), binder.jet(self._values["between"]))

    def _reach(self) -> tuple[float, float]:
        scale = effect_scale(self.block._reach()[0])
        return scale.lower, scale.upper

    def _seen(self, part: Block) -> Block | str:
        """A part shares the effect, if every structure on the way passes that on unchanged."""
        is_factor = self._reach()[0] == 0
        way = [x for x in blocks_in(self.block) if x != part and part in x._walk()]
        passes = (x._keeps_scale if is_factor else x._links or x._component != x for x in way)
        if all(passes) and (part._reach()[0] >= 0) == is_factor:
            return self._replaced(children=[part])
        return "is a part whose share of a batch's effect on the whole is not defined"

    def _formulas(self, deriver: Deriver) -> Formulas:
        from standby.symbolic._formulas.changes import batched

        return batched(deriver.of(self.block), deriver.values(self)[0], deriver.variable())

    def _diagram(self, show: Show) -> Diagram:
        caption = f"one batch, between {show(self._values['between'])}"
        return Diagram(caption, "series", self._children)
