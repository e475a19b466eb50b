"""A block fitted on its own, with no stress."""

from standby._api.fit import Fit
from standby._api.models import UserModel
from standby._blocks.frozen import BlockLike, as_block
from standby._data.given import SampleLike
from standby._errors import InputError, warn
from standby._reliability.models import Model, Unloaded


class OneSample(UserModel, Unloaded):
    """A strength with no stress. As text it is the block alone, as in "Weibull()"."""

    def __init__(self, block: BlockLike) -> None:
        self._set({}, {}, [as_block("block", block)], None)

    def __repr__(self) -> str:
        return repr(self.strength)


def fit(block: BlockLike, data: SampleLike = None, **by_role: SampleLike) -> Fit:
    """Fit a block to one sample by maximum likelihood. There is no stress, and so no R.

    `data` take the role "unit". For `Series(Weibull(), n=3)` those are single members, and a
    warning says so: name the role instead, as `unit=` or as `system=` for whole systems. Where
    members are unlike, so that no block is the unit, `data` are whole systems.

    Parameters
    ----------
    data, **by_role : sample
        A list, an array, a pandas column, a `Sample` or a SciPy `CensoredData`.

    >>> found = sb.fit(sb.Normal(), [127.5, 134.4, 135.3, 135.7, 131.9, 134.9, 142.8, 129.9])
    >>> print(found.quantile(0.1, bound="lower"))
    0.1 quantile of unit = 128.57, 95% lower bound 122.24 (mle, exact interval)
    """
    if isinstance(block, Model):
        raise InputError(
            f"block is the model {block!r:.60}. Call its own fit, with each sample named by its "
            "role, or give one block such as Weibull()."
        )
    model = OneSample(block)
    if data is None:
        return model.fit(**by_role)
    roles = model._named.roles
    role = "unit" if "unit" in roles or "system" not in roles else "system"
    if role in by_role:
        raise InputError(f"data and {role}= are both the sample of {role}. Give one of them.")
    found = model.fit(**{role: data}, **by_role)
    if roles[role] != model._named.model._strengths[0] and not by_role:
        cure = ", or system=data if they are whole systems" * ("system" in roles)
        warn(
            f"The data were taken as single units of {model!r}, while quantiles and the mean are "
            f"those of the whole. Write unit=data to confirm this{cure}."
        )
    return found
