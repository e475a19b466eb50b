"""How a test was run: the `plan` of a `Sample`, or a size in a study.

>>> import standby as sb
>>> sb.Sample([61.0, 74.5, 80.2], plan=sb.plans.TypeII(20, 3))
<Sample of 20 values (3 failed, 17 right-censored), by TypeII(20, 3)>
"""

from standby._data.labelled import AtLevels, InBatches
from standby._data.life_tests import Progressive, TypeI, TypeII
from standby._data.ranked_sets import RankedSet
from standby._data.records import RecordRankedSet, Records
from standby._docstrings import document as _document

__all__ = [
    "AtLevels",
    "InBatches",
    "Progressive",
    "RankedSet",
    "RecordRankedSet",
    "Records",
    "TypeI",
    "TypeII",
]
_document(*map(globals().get, __all__))
