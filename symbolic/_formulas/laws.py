"""What a condition adds to the link of a parameter, under each of the usual laws."""

import sympy as sp

from standby.symbolic._algebra.kernels import Kernel, kernel
from standby.symbolic._algebra.primitives import Expr

#: Boltzmann's constant in eV per kelvin, from the exact values of the SI.
BOLTZMANN = sp.Rational(1380649, 10**29) / sp.Rational(1602176634, 10**28)


def linear(x: Expr, slope: Expr) -> Expr:
    """A straight line in the condition."""
    return slope * x


def power(x: Expr, slope: Expr) -> Expr:
    """A straight line in the log of the condition: on a log link, a power of it."""
    return slope * sp.log(x)


def arrhenius(x: Expr, slope: Expr) -> Expr:
    """Arrhenius's law in an absolute temperature. The slope is the activation energy in eV."""
    return slope / (BOLTZMANN * x)


def law_kernels() -> list[Kernel]:
    """Each effect. Its derivative in the slope is a column of the design matrix."""
    x, slope = sp.symbols("x slope", real=True)
    return [
        kernel(law.__name__, str(law.__doc__), law(x, slope), [slope], constants=[x])
        for law in (linear, power, arrhenius)
    ]
