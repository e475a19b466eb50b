"""How a parameter depends on conditions. A law stands where the parameter would, and laws add.

>>> import standby as sb
>>> sb.Normal(sb.laws.Linear("T") + sb.laws.Levels("maker"))
Normal(Linear('T') + Levels('maker'))
"""

from standby._blocks.laws import Arrhenius, Levels, Linear, Power
from standby._text.law import Law

__all__ = ["Arrhenius", "Law", "Levels", "Linear", "Power"]
