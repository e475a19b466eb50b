# Generated from templates/closed_forms.py.j2. Do not edit: run `make generate`.
"""log R in closed form, for some pairs of families.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

from collections.abc import Callable

import numpy as np

from standby._arrays import Real
from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials


def exponential_against_exponential(
    strength_rate: Real,
    stress_rate: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = 1 / stress_rate
    t1 = strength_rate * t0
    out[()] = -np.log1p(t1)
    if order < 1:
        return out
    t2 = t1 + 1
    t3 = 1 / t2
    out[(0,)] = -t0 * t3
    t4 = 1 / np.square(stress_rate)
    out[(1,)] = strength_rate * t3 * t4
    if order < 2:
        return out
    t5 = 1 / np.square(t2)
    out[(0, 0)] = t4 * t5
    t6 = strength_rate / stable.integer_power(stress_rate, 3)
    out[(0, 1)] = t3 * t4 - t5 * t6
    t7 = np.square(strength_rate) * t5 / stable.integer_power(stress_rate, 4)
    out[(1, 1)] = -2 * t3 * t6 + t7
    return out


def exponential_against_shifted_exponential(
    strength_rate: Real,
    stress_loc: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_rate * stress_scale
    out[()] = -strength_rate * stress_loc - np.log1p(t0)
    if order < 1:
        return out
    t1 = t0 + 1
    t2 = 1 / t1
    out[(0,)] = -stress_loc - stress_scale * t2
    out[(1,)] = -strength_rate
    out[(2,)] = -strength_rate * t2
    if order < 2:
        return out
    t3 = 1 / np.square(t1)
    out[(0, 0)] = np.square(stress_scale) * t3
    out[(0, 1)] = -1
    out[(0, 2)] = t0 * t3 - t2
    out[(2, 2)] = np.square(strength_rate) * t3
    return out


def exponential_against_exponential_mixture(
    strength_rate: Real,
    stress_weight: Real,
    stress_rate1: Real,
    stress_rate2: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_rate + stress_rate1
    t1 = 1 / t0
    t2 = stress_rate1 * t1
    t3 = 1 - stress_weight
    t4 = strength_rate + stress_rate2
    t5 = 1 / t4
    t6 = stress_rate2 * t5
    t7 = stress_weight * t2 + t3 * t6
    out[()] = np.log(t7)
    if order < 1:
        return out
    t8 = 1 / np.square(t0)
    t9 = stress_rate1 * t8
    t10 = stress_weight * t9
    t11 = 1 / np.square(t4)
    t12 = stress_rate2 * t11
    t13 = t12 * t3
    t14 = t10 + t13
    t15 = -t14
    t16 = 1 / t7
    out[(0,)] = t15 * t16
    t17 = t2 - t6
    out[(1,)] = t16 * t17
    t18 = -stress_weight * t1 + t10
    t19 = -t18
    out[(2,)] = t16 * t19
    t20 = t13 - t3 * t5
    t21 = -t20
    out[(3,)] = t16 * t21
    if order < 2:
        return out
    t22 = 2 * stress_rate1 * stress_weight / stable.integer_power(t0, 3)
    t23 = 2 * stress_rate2 * t3 / stable.integer_power(t4, 3)
    t24 = 1 / np.square(t7)
    t25 = t15 * t24
    out[(0, 0)] = t14 * t25 + t16 * (t22 + t23)
    t26 = -t17
    out[(0, 1)] = t16 * (stress_rate2 * t11 - t9) + t25 * t26
    t27 = stress_weight * t8
    out[(0, 2)] = t16 * (t22 - t27) + t18 * t25
    t28 = t11 * t3
    out[(0, 3)] = t16 * (t23 - t28) + t20 * t25
    t29 = t17 * t24
    out[(1, 1)] = t26 * t29
    out[(1, 2)] = t16 * (t1 - t9) + t18 * t29
    out[(1, 3)] = t16 * (t12 - t5) + t20 * t29
    t30 = t19 * t24
    out[(2, 2)] = t16 * (t22 - 2 * t27) + t18 * t30
    out[(2, 3)] = t20 * t30
    out[(3, 3)] = t16 * (t23 - 2 * t28) + t20 * t21 * t24
    return out


def exponential_against_gamma(
    strength_rate: Real,
    stress_shape: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_rate * stress_scale
    t1 = np.log1p(t0)
    out[()] = -stress_shape * t1
    if order < 1:
        return out
    t2 = t0 + 1
    t3 = 1 / t2
    t4 = stress_scale * t3
    out[(0,)] = -stress_shape * t4
    out[(1,)] = -t1
    t5 = stress_shape * t3
    out[(2,)] = -strength_rate * t5
    if order < 2:
        return out
    t6 = stress_shape / np.square(t2)
    out[(0, 0)] = np.square(stress_scale) * t6
    out[(0, 1)] = -t4
    out[(0, 2)] = t0 * t6 - t5
    out[(1, 2)] = -strength_rate * t3
    out[(2, 2)] = np.square(strength_rate) * t6
    return out


def exponential_against_lindley(
    strength_rate: Real,
    stress_theta: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t2 = np.square(stress_theta)
    t3 = stress_theta + 1
    t4 = 1 / t3
    t5 = t2 * t4
    t0 = strength_rate + stress_theta
    t1 = 1 / np.square(t0)
    t6 = t1 * t5
    t7 = 1 / t0
    t8 = t5 * t7 + t6
    out[()] = np.log(t8)
    if order < 1:
        return out
    t9 = 1 / stable.integer_power(t0, 3)
    t10 = 2 * t9
    t11 = t10 * t5
    t12 = t11 + t6
    t13 = -t12
    t14 = 1 / t8
    out[(0,)] = t13 * t14
    t15 = 1 / np.square(t3)
    t16 = t15 * t2
    t17 = t1 * t16
    t18 = 2 * t4
    t19 = t1 * t18
    t20 = -stress_theta * t19 + t17
    t21 = -2 * stress_theta * t4 * t7 + t12 + t16 * t7 + t20
    t22 = -t21
    out[(1,)] = t14 * t22
    if order < 2:
        return out
    t23 = t11 + 6 * t5 / stable.integer_power(t0, 4)
    t24 = 1 / np.square(t8)
    t25 = t13 * t24
    out[(0, 0)] = t12 * t25 + t14 * t23
    t26 = 4 * stress_theta
    t27 = t4 * t9
    out[(0, 1)] = t14 * (t10 * t16 + t20 + t23 - t26 * t27) + t21 * t25
    t28 = t1 * t26
    t29 = 2 * t2 / stable.integer_power(t3, 3)
    t32 = -8 * stress_theta * t27
    t33 = -t15 * t26 * t7
    t34 = 4 * t16 * t9
    t35 = -t15 * t28
    t36 = -t28 * t4
    t37 = t1 * t29
    t38 = t18 * t7
    t31 = 2 * t17 + t19 + t23 + t29 * t7 + t32 + t33 + t34 + t35 + t36 + t37 + t38
    t30 = t14 * t31
    out[(1, 1)] = t21 * t22 * t24 + t30
    return out


def exponential_mixture_against_exponential(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_rate: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_rate1 + stress_rate
    t1 = 1 / t0
    t2 = 1 - strength_weight
    t3 = strength_rate2 + stress_rate
    t4 = 1 / t3
    t5 = stress_rate * t4
    t6 = strength_weight * stress_rate * t1 + t2 * t5
    out[()] = np.log(t6)
    if order < 1:
        return out
    t7 = -stress_rate * t1 + t5
    t8 = -t7
    t9 = 1 / t6
    out[(0,)] = t8 * t9
    t10 = 1 / np.square(t0)
    t11 = stress_rate * t10
    t12 = strength_weight * t11
    out[(1,)] = -t12 * t9
    t13 = 1 / np.square(t3)
    t14 = stress_rate * t13
    t15 = t14 * t2
    out[(2,)] = -t15 * t9
    t16 = -strength_weight * t1 + t12 + t15 - t2 * t4
    t17 = -t16
    out[(3,)] = t17 * t9
    if order < 2:
        return out
    t18 = 1 / np.square(t6)
    t19 = t18 * t8
    out[(0, 0)] = t19 * t7
    out[(0, 1)] = -t11 * t9 + t12 * t19
    out[(0, 2)] = t14 * t9 + t15 * t19
    out[(0, 3)] = t16 * t19 + t9 * (t1 - t11 + t14 - t4)
    t20 = 1 / stable.integer_power(t0, 3)
    t21 = -2 * strength_weight * stress_rate * t20 * t9
    t22 = np.square(stress_rate) * t18
    out[(1, 1)] = -np.square(strength_weight) * t22 / stable.integer_power(t0, 4) - t21
    t23 = strength_weight * t10
    t24 = t13 * t2
    out[(1, 2)] = -t22 * t23 * t24
    t25 = t16 * t18
    out[(1, 3)] = -t12 * t25 - t21 - t23 * t9
    t26 = 1 / stable.integer_power(t3, 3)
    t27 = -2 * stress_rate * t2 * t26 * t9
    out[(2, 2)] = -np.square(t2) * t22 / stable.integer_power(t3, 4) - t27
    out[(2, 3)] = -t15 * t25 - t24 * t9 - t27
    t28 = 2 * stress_rate
    t29 = t9 * (strength_weight * t20 * t28 + t2 * t26 * t28 - 2 * t23 - 2 * t24)
    out[(3, 3)] = t17 * t25 + t29
    return out


def exponential_mixture_against_shifted_exponential(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_loc: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t10 = strength_rate2 * stress_scale
    t11 = t10 + 1
    t12 = 1 / t11
    t8 = strength_rate2 * stress_loc
    t9 = np.exp(-t8)
    t13 = t12 * t9
    t7 = 1 - strength_weight
    t14 = t13 * t7
    t0 = strength_rate1 * stress_loc
    t1 = np.exp(-t0)
    t2 = strength_rate1 * stress_scale
    t3 = t2 + 1
    t4 = 1 / t3
    t5 = t1 * t4
    t6 = strength_weight * t5
    t15 = t14 + t6
    out[()] = np.log(t15)
    if order < 1:
        return out
    t16 = -t1 * t4 + t13
    t17 = -t16
    t18 = 1 / t15
    out[(0,)] = t17 * t18
    t19 = t1 / np.square(t3)
    t20 = stress_scale * t19
    t21 = strength_weight * t20
    t22 = stress_loc * t6 + t21
    t23 = -t22
    out[(1,)] = t18 * t23
    t24 = 1 / np.square(t11)
    t25 = t24 * t9
    t26 = stress_scale * t25
    t27 = t26 * t7
    t28 = stress_loc * t14 + t27
    t29 = -t28
    out[(2,)] = t18 * t29
    t30 = strength_rate1 * t6 + strength_rate2 * t14
    t31 = -t30
    out[(3,)] = t18 * t31
    t32 = strength_rate1 * t19
    t33 = strength_rate2 * t25 * t7 + strength_weight * t32
    t34 = -t33
    out[(4,)] = t18 * t34
    if order < 2:
        return out
    t35 = 1 / np.square(t15)
    t36 = t17 * t35
    out[(0, 0)] = t16 * t36
    out[(0, 1)] = t18 * (-stress_loc * t5 - t20) + t22 * t36
    out[(0, 2)] = t18 * (stress_loc * t13 + t26) + t28 * t36
    out[(0, 3)] = t18 * (-strength_rate1 * t5 + strength_rate2 * t12 * t9) + t30 * t36
    out[(0, 4)] = t18 * (strength_rate2 * t24 * t9 - t32) + t33 * t36
    t37 = np.square(stress_loc)
    t38 = 2 * stress_loc
    t39 = 2 * np.square(stress_scale)
    t40 = strength_weight * t1 / stable.integer_power(t3, 3)
    t41 = t23 * t35
    out[(1, 1)] = t18 * (t21 * t38 + t37 * t6 + t39 * t40) + t22 * t41
    out[(1, 2)] = t28 * t41
    t42 = strength_weight * t19
    out[(1, 3)] = t18 * (t0 * t6 + t2 * t42 - t6) + t30 * t41
    t43 = 2 * t40
    out[(1, 4)] = t18 * (t0 * t42 + t2 * t43 - t42) + t33 * t41
    t44 = t7 * t9 / stable.integer_power(t11, 3)
    t45 = t29 * t35
    out[(2, 2)] = t18 * (t14 * t37 + t27 * t38 + t39 * t44) + t28 * t45
    t46 = t25 * t7
    out[(2, 3)] = t18 * (t10 * t46 + t14 * t8 - t14) + t30 * t45
    t47 = 2 * t44
    out[(2, 4)] = t18 * (t10 * t47 + t46 * t8 - t46) + t33 * t45
    t48 = np.square(strength_rate1)
    t49 = np.square(strength_rate2)
    t50 = t31 * t35
    out[(3, 3)] = t18 * (t14 * t49 + t48 * t6) + t30 * t50
    out[(3, 4)] = t18 * (t42 * t48 + t46 * t49) + t33 * t50
    out[(4, 4)] = t18 * (t43 * t48 + t47 * t49) + t33 * t34 * t35
    return out


def exponential_mixture_against_exponential_mixture(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_weight: Real,
    stress_rate1: Real,
    stress_rate2: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t8 = strength_rate2 + stress_rate1
    t9 = 1 / t8
    t10 = stress_rate1 * t9
    t11 = strength_rate2 + stress_rate2
    t12 = 1 / t11
    t13 = stress_rate2 * t12
    t3 = 1 - stress_weight
    t14 = stress_weight * t10 + t13 * t3
    t0 = strength_rate1 + stress_rate1
    t1 = 1 / t0
    t2 = stress_rate1 * t1
    t4 = strength_rate1 + stress_rate2
    t5 = 1 / t4
    t6 = stress_rate2 * t5
    t7 = 1 - strength_weight
    t15 = strength_weight * (stress_weight * t2 + t3 * t6) + t14 * t7
    out[()] = np.log(t15)
    if order < 1:
        return out
    t16 = -stress_rate1 * stress_weight * t1 - stress_rate2 * t3 * t5 + t14
    t17 = -t16
    t18 = 1 / t15
    out[(0,)] = t17 * t18
    t19 = 1 / np.square(t0)
    t20 = stress_rate1 * t19
    t21 = stress_weight * t20
    t22 = 1 / np.square(t4)
    t23 = stress_rate2 * t22
    t24 = t23 * t3
    t25 = -t21 - t24
    out[(1,)] = strength_weight * t18 * t25
    t26 = 1 / np.square(t8)
    t27 = stress_rate1 * t26
    t28 = stress_weight * t27
    t29 = 1 / np.square(t11)
    t30 = stress_rate2 * t29
    t31 = t3 * t30
    t32 = t28 + t31
    t33 = -t32
    t34 = t18 * t7
    out[(2,)] = t33 * t34
    t35 = t10 - t13
    t36 = strength_weight * (t2 - t6) + t35 * t7
    out[(3,)] = t18 * t36
    t37 = -stress_weight * t9 + t28
    t38 = strength_weight * (stress_weight * t1 - t21) - t37 * t7
    out[(4,)] = t18 * t38
    t39 = -t12 * t3 + t31
    t40 = strength_weight * (-t24 + t3 * t5) - t39 * t7
    out[(5,)] = t18 * t40
    if order < 2:
        return out
    t41 = 1 / np.square(t15)
    t42 = t17 * t41
    out[(0, 0)] = t16 * t42
    t43 = strength_weight * t25
    out[(0, 1)] = t18 * t25 - t42 * t43
    t44 = t33 * t7
    out[(0, 2)] = t18 * t32 - t42 * t44
    t45 = -t36
    out[(0, 3)] = t18 * (stress_rate1 * t1 - t35 - t6) + t42 * t45
    t46 = -t38
    out[(0, 4)] = t18 * (stress_weight * t1 - t21 + t37) + t42 * t46
    t47 = -t40
    out[(0, 5)] = t18 * (-t24 + t3 * t5 + t39) + t42 * t47
    t48 = 2 * stress_rate1 * stress_weight
    t49 = t48 / stable.integer_power(t0, 3)
    t50 = 2 * stress_rate2 * t3
    t51 = t50 / stable.integer_power(t4, 3)
    t64 = -np.square(strength_weight) * np.square(t25) * t41
    out[(1, 1)] = strength_weight * t18 * (t49 + t51) + t64
    t52 = t41 * t43
    out[(1, 2)] = -t44 * t52
    t53 = strength_weight * t18
    out[(1, 3)] = t45 * t52 + t53 * (stress_rate2 * t22 - t20)
    t54 = stress_weight * t19
    out[(1, 4)] = t46 * t52 + t53 * (t49 - t54)
    t55 = t22 * t3
    t56 = t41 * t47
    out[(1, 5)] = t43 * t56 + t53 * (t51 - t55)
    t57 = t48 / stable.integer_power(t8, 3)
    t58 = t50 / stable.integer_power(t11, 3)
    out[(2, 2)] = t18 * t7 * (t57 + t58) - np.square(t33) * t41 * np.square(t7)
    t59 = t41 * t44
    out[(2, 3)] = t34 * (stress_rate2 * t29 - t27) + t45 * t59
    t60 = stress_weight * t26
    out[(2, 4)] = t34 * (t57 - t60) + t46 * t59
    t61 = t29 * t3
    out[(2, 5)] = t34 * (t58 - t61) + t44 * t56
    t62 = t36 * t41
    out[(3, 3)] = t45 * t62
    out[(3, 4)] = t18 * (strength_weight * (t1 - t20) + t7 * (-t27 + t9)) + t46 * t62
    out[(3, 5)] = t18 * (strength_weight * (t23 - t5) + t7 * (-t12 + t30)) + t47 * t62
    t63 = t38 * t41
    t65 = t18 * (strength_weight * (t49 - 2 * t54) + t7 * (t57 - 2 * t60))
    out[(4, 4)] = t46 * t63 + t65
    out[(4, 5)] = t47 * t63
    t66 = t18 * (strength_weight * (t51 - 2 * t55) + t7 * (t58 - 2 * t61))
    out[(5, 5)] = t40 * t56 + t66
    return out


def exponential_mixture_against_gamma(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_shape: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t5 = 1 - strength_weight
    t6 = strength_rate2 * stress_scale
    t7 = np.log1p(t6)
    t8 = stress_shape * t7
    t9 = np.exp(-t8)
    t10 = t5 * t9
    t0 = strength_rate1 * stress_scale
    t1 = np.log1p(t0)
    t2 = stress_shape * t1
    t3 = np.exp(-t2)
    t4 = strength_weight * t3
    t11 = t10 + t4
    out[()] = np.log(t11)
    if order < 1:
        return out
    t12 = -t3 + t9
    t13 = -t12
    t14 = 1 / t11
    out[(0,)] = t13 * t14
    t15 = t0 + 1
    t16 = 1 / t15
    t17 = stress_scale * t14
    t18 = stress_shape * t17
    t19 = t16 * t18
    out[(1,)] = -t19 * t4
    t20 = t6 + 1
    t21 = 1 / t20
    t22 = t18 * t21
    out[(2,)] = -t10 * t22
    t23 = t1 * t4 + t10 * t7
    t24 = -t23
    out[(3,)] = t14 * t24
    t25 = strength_rate1 * t16
    t26 = stress_shape * t25
    t27 = strength_rate2 * t21
    t28 = stress_shape * t10 * t27 + t26 * t4
    t29 = -t28
    out[(4,)] = t14 * t29
    if order < 2:
        return out
    t30 = 1 / np.square(t11)
    t31 = t13 * t30
    out[(0, 0)] = t12 * t31
    t32 = t16 * t4
    t33 = stress_scale * stress_shape
    t34 = t31 * t33
    out[(0, 1)] = -t19 * t3 + t32 * t34
    t35 = t10 * t21
    out[(0, 2)] = t22 * t9 + t34 * t35
    out[(0, 3)] = t14 * (-t1 * t3 + t7 * t9) + t23 * t31
    out[(0, 4)] = t14 * (strength_rate2 * stress_shape * t21 * t9 - t26 * t3) + t28 * t31
    t36 = stress_shape * t14
    t38 = 1 / np.square(t15)
    t37 = np.square(stress_scale)
    t39 = t38 * t4
    t40 = t37 * t39
    t41 = np.square(stress_shape)
    t42 = t14 * t41
    t43 = t30 * t37 * t41
    t58 = -np.square(strength_weight) * t38 * t43 * np.exp(-2 * t2)
    out[(1, 1)] = t36 * t40 + t40 * t42 + t58
    out[(1, 2)] = -t32 * t35 * t43
    t44 = t32 * t33
    t45 = t23 * t30
    t59 = strength_weight * stress_scale * stress_shape * t1 * t14 * t16 * t3
    out[(1, 3)] = -t17 * t32 - t44 * t45 + t59
    t46 = t0 * t39
    t47 = t28 * t30
    out[(1, 4)] = -t32 * t36 + t36 * t46 + t42 * t46 - t44 * t47
    t48 = 1 / np.square(t20)
    t49 = t10 * t48
    t50 = t37 * t49
    out[(2, 2)] = t36 * t50 + t42 * t50 - t43 * t48 * np.square(t5) * np.exp(-2 * t8)
    t51 = t33 * t35
    t60 = stress_scale * stress_shape * t14 * t21 * t5 * t7 * t9
    out[(2, 3)] = -t17 * t35 - t45 * t51 + t60
    t52 = t49 * t6
    out[(2, 4)] = -t35 * t36 + t36 * t52 + t42 * t52 - t47 * t51
    t53 = t24 * t30
    out[(3, 3)] = t14 * (np.square(t1) * t4 + t10 * np.square(t7)) + t23 * t53
    t54 = t25 * t4
    t55 = t10 * t27
    out[(3, 4)] = t14 * (t2 * t54 - t54 + t55 * t8 - t55) + t28 * t53
    t56 = np.square(strength_rate1) * t39
    t57 = np.square(strength_rate2) * t49
    t61 = t14 * (stress_shape * t56 + stress_shape * t57 + t41 * t56 + t41 * t57)
    out[(4, 4)] = t29 * t47 + t61
    return out


def exponential_mixture_against_lindley(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_theta: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t9 = strength_rate2 + stress_theta
    t10 = 1 / np.square(t9)
    t2 = np.square(stress_theta)
    t3 = stress_theta + 1
    t4 = 1 / t3
    t5 = t2 * t4
    t11 = t10 * t5
    t12 = 1 / t9
    t13 = t11 + t12 * t5
    t0 = strength_rate1 + stress_theta
    t1 = 1 / np.square(t0)
    t6 = t1 * t5
    t7 = 1 / t0
    t8 = 1 - strength_weight
    t14 = strength_weight * (t5 * t7 + t6) + t13 * t8
    out[()] = np.log(t14)
    if order < 1:
        return out
    t15 = -t6
    t16 = t13 + t15 - t2 * t4 * t7
    t17 = -t16
    t18 = 1 / t14
    out[(0,)] = t17 * t18
    t19 = 1 / stable.integer_power(t0, 3)
    t20 = 2 * t5
    t21 = t19 * t20
    t22 = t21 + t6
    t23 = -t22
    out[(1,)] = strength_weight * t18 * t23
    t24 = 1 / stable.integer_power(t9, 3)
    t25 = t20 * t24
    t26 = t11 + t25
    t27 = -t26
    t28 = t18 * t8
    out[(2,)] = t27 * t28
    t29 = 1 / np.square(t3)
    t30 = t2 * t29
    t31 = t30 * t7
    t32 = t1 * t30
    t33 = 2 * t4
    t34 = t1 * t33
    t35 = stress_theta * t34
    t36 = t32 - t35
    t37 = t12 * t33
    t38 = t10 * t30
    t39 = t10 * t33
    t40 = -stress_theta * t39 + t38
    t41 = -stress_theta * t37 + t12 * t30 + t26 + t40
    t60 = strength_weight * (2 * stress_theta * t4 * t7 - t22 - t31 - t36)
    t42 = -t41 * t8 + t60
    out[(3,)] = t18 * t42
    if order < 2:
        return out
    t43 = 1 / np.square(t14)
    t44 = t17 * t43
    out[(0, 0)] = t16 * t44
    t45 = strength_weight * t23
    out[(0, 1)] = t18 * t23 - t44 * t45
    t46 = t27 * t8
    out[(0, 2)] = t18 * t26 - t44 * t46
    t47 = t33 * t7
    t48 = -t42
    t61 = t18 * (stress_theta * t47 + t15 - t21 - t31 - t32 + t35 + t41)
    out[(0, 3)] = t44 * t48 + t61
    t49 = 6 * t5
    t50 = t21 + t49 / stable.integer_power(t0, 4)
    t62 = -np.square(strength_weight) * np.square(t23) * t43
    out[(1, 1)] = strength_weight * t18 * t50 + t62
    out[(1, 2)] = -t43 * t45 * t46
    t51 = 4 * stress_theta
    t52 = t4 * t51
    t53 = 2 * t30
    t54 = t43 * t48
    out[(1, 3)] = strength_weight * t18 * (-t19 * t52 + t19 * t53 + t36 + t50) + t45 * t54
    t55 = t25 + t49 / stable.integer_power(t9, 4)
    out[(2, 2)] = t18 * t55 * t8 - np.square(t27) * t43 * np.square(t8)
    out[(2, 3)] = t28 * (-t24 * t52 + t24 * t53 + t40 + t55) + t46 * t54
    t56 = 8 * stress_theta * t4
    t57 = t29 * t51
    t58 = 2 * t2 / stable.integer_power(t3, 3)
    t59 = 4 * t30
    t67 = -t19 * t56
    t68 = t19 * t59
    t69 = -t1 * t52
    t70 = -t1 * t57
    t71 = -t57 * t7
    t72 = t1 * t58
    t66 = 2 * t32 + t34 + t47 + t50 + t58 * t7 + t67 + t68 + t69 + t70 + t71 + t72
    t65 = strength_weight * t66
    t75 = -t10 * t52
    t76 = -t10 * t57
    t77 = -t12 * t57
    t78 = -t24 * t56
    t79 = t10 * t58
    t80 = t12 * t58
    t81 = t24 * t59
    t74 = t37 + 2 * t38 + t39 + t55 + t75 + t76 + t77 + t78 + t79 + t80 + t81
    t73 = t74 * t8
    t64 = t65 + t73
    t63 = t18 * t64
    out[(3, 3)] = t42 * t54 + t63
    return out


def lindley_against_exponential(
    strength_theta: Real,
    stress_rate: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_theta + stress_rate
    t1 = 1 / t0
    t2 = strength_theta + 1
    t3 = 1 / t2
    t4 = 1 / np.square(t0)
    t5 = stress_rate * t4
    t6 = strength_theta * t3 * t5 + stress_rate * t1
    out[()] = np.log(t6)
    if order < 1:
        return out
    t10 = 1 / stable.integer_power(t0, 3)
    t11 = stress_rate * t10
    t12 = 2 * t11
    t13 = t12 * t3
    t14 = strength_theta * t13 + t5
    t8 = 1 / np.square(t2)
    t9 = strength_theta * t8
    t15 = -stress_rate * t3 * t4 + t14 + t5 * t9
    t16 = -t15
    t7 = 1 / t6
    out[(0,)] = t16 * t7
    t17 = -strength_theta * t3 * t4 - t1 + t14
    t18 = -t17
    out[(1,)] = t18 * t7
    if order < 2:
        return out
    t19 = 4 * t3
    t20 = 2 * t5
    t25 = 6 * strength_theta * stress_rate * t3 / stable.integer_power(t0, 4)
    t21 = t12 + t25
    t22 = 1 / np.square(t6)
    t23 = t16 * t22
    t28 = strength_theta * t20 / stable.integer_power(t2, 3)
    t27 = -t11 * t19 + 4 * t11 * t9 - t20 * t8 + t21 + t28
    t26 = t27 * t7
    out[(0, 0)] = t15 * t23 + t26
    t24 = strength_theta * t10
    t29 = t7 * (t12 * t9 - t13 + t21 - 2 * t24 * t3 + t3 * t4 - t4 * t9 - t4)
    out[(0, 1)] = t17 * t23 + t29
    out[(1, 1)] = t17 * t18 * t22 + t7 * (-t19 * t24 + t21 - 2 * t4)
    return out


def lindley_against_shifted_exponential(
    strength_theta: Real,
    stress_loc: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_theta * stress_loc
    t1 = np.exp(-t0)
    t2 = strength_theta * stress_scale
    t3 = t2 + 1
    t10 = 1 / np.square(t3)
    t11 = t1 * t10
    t12 = stress_scale * t11
    t4 = 1 / t3
    t5 = t1 * t4
    t9 = stress_loc * t5
    t13 = t12 + t9
    t14 = -t13
    t7 = strength_theta + 1
    t8 = 1 / t7
    t15 = t14 * t8
    t6 = -t5
    t16 = -strength_theta * t15 - t6
    out[()] = np.log(t16)
    if order < 1:
        return out
    t17 = 1 / t16
    t18 = np.square(stress_loc)
    t19 = t18 * t5
    t20 = np.square(stress_scale)
    t21 = 1 / stable.integer_power(t3, 3)
    t22 = t1 * t21
    t23 = 2 * t22
    t24 = t20 * t23
    t25 = 2 * stress_loc * t12 + t19 + t24
    t26 = t25 * t8
    t27 = 1 / np.square(t7)
    t28 = -strength_theta * t14 * t27 + strength_theta * t26 + t13 + t15
    t29 = -t28
    out[(0,)] = t17 * t29
    t30 = t11 * t2
    t31 = t0 * t5 + t30 + t6
    t32 = t31 * t8
    t33 = strength_theta * t32 + strength_theta * t5
    t34 = -t33
    out[(1,)] = t17 * t34
    t35 = strength_theta * t11
    t36 = t0 * t11 - t11 + t2 * t23
    t37 = t36 * t8
    t38 = strength_theta * t37 + t35
    t39 = -t38
    out[(2,)] = t17 * t39
    if order < 2:
        return out
    t40 = 6 * t1 / stable.integer_power(t3, 4)
    t41 = strength_theta * t8
    t42 = strength_theta * t27
    t43 = 1 / np.square(t16)
    t44 = t29 * t43
    t53 = -stable.integer_power(stress_scale, 3) * t40
    t54 = -stable.integer_power(stress_loc, 3) * t5
    t52 = -6 * stress_loc * t20 * t22 - 3 * t12 * t18 + t53 + t54
    t51 = -t41 * t52
    t55 = -2 * strength_theta * t14 / stable.integer_power(t7, 3)
    t50 = 2 * t14 * t27 + 2 * t25 * t42 + t25 - 2 * t26 + t51 + t55
    t49 = t17 * t50
    out[(0, 0)] = t28 * t44 + t49
    t60 = 2 * stress_scale * t1 * t10
    t61 = 2 * stress_loc * t1 * t4
    t62 = -strength_theta * t19
    t59 = -strength_theta * t24 - 2 * stress_loc * t30 + t60 + t61 + t62
    t58 = -t41 * t59
    t57 = t31 * t42 + t31 - t32 + t58
    t56 = t17 * t57
    out[(0, 1)] = t33 * t44 + t56
    t67 = -strength_theta * t20 * t40
    t68 = 4 * stress_scale * t1 * t21
    t69 = -4 * stress_loc * t2 * t22
    t66 = 2 * stress_loc * t1 * t10 - t18 * t35 + t67 + t68 + t69
    t65 = -t41 * t66
    t64 = t36 * t42 + t36 - t37 + t65
    t63 = t17 * t64
    out[(0, 2)] = t38 * t44 + t63
    t45 = np.square(strength_theta)
    t46 = t34 * t43
    t71 = -t41 * (2 * strength_theta * t1 * t4 - t12 * t45 - t45 * t9) + t45 * t5
    t70 = t17 * t71
    out[(1, 1)] = t33 * t46 + t70
    t47 = t11 * t45
    t48 = t23 * t45
    t75 = 2 * strength_theta * t1 * t10 - stress_loc * t47 - stress_scale * t48
    t74 = -t41 * t75
    t73 = t47 + t74
    t72 = t17 * t73
    out[(1, 2)] = t38 * t46 + t72
    t80 = 4 * strength_theta * t1 * t21
    t79 = -stress_loc * t48 - stress_scale * t40 * t45 + t80
    t78 = -t41 * t79
    t77 = t48 + t78
    t76 = t17 * t77
    out[(2, 2)] = t38 * t39 * t43 + t76
    return out


def lindley_against_exponential_mixture(
    strength_theta: Real,
    stress_weight: Real,
    stress_rate1: Real,
    stress_rate2: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_theta + stress_rate1
    t1 = 1 / t0
    t8 = 1 / np.square(t0)
    t9 = stress_rate1 * t8
    t10 = stress_weight * t9
    t3 = strength_theta + stress_rate2
    t11 = 1 / np.square(t3)
    t2 = 1 - stress_weight
    t12 = stress_rate2 * t11 * t2
    t13 = t10 + t12
    t14 = -t13
    t6 = strength_theta + 1
    t7 = 1 / t6
    t15 = t14 * t7
    t4 = 1 / t3
    t5 = stress_rate2 * t4
    t16 = -strength_theta * t15 + stress_rate1 * stress_weight * t1 + t2 * t5
    out[()] = np.log(t16)
    if order < 1:
        return out
    t17 = 1 / t16
    t18 = 1 / stable.integer_power(t0, 3)
    t19 = 2 * stress_rate1 * t18
    t20 = stress_weight * t19
    t21 = 1 / stable.integer_power(t3, 3)
    t22 = 2 * stress_rate2 * t21
    t23 = t2 * t22
    t24 = t20 + t23
    t25 = t24 * t7
    t26 = 1 / np.square(t6)
    t27 = -strength_theta * t14 * t26 + strength_theta * t25 + t13 + t15
    t28 = -t27
    out[(0,)] = t17 * t28
    t29 = -stress_rate2 * t11
    t30 = t29 + t9
    t31 = -t30
    t32 = t31 * t7
    t33 = strength_theta * t32 - stress_rate1 * t1 + t5
    t34 = -t33
    out[(1,)] = t17 * t34
    t35 = stress_weight * t8
    t36 = t20 - t35
    t37 = t36 * t7
    t38 = strength_theta * t37 - stress_weight * t1 + t10
    t39 = -t38
    out[(2,)] = t17 * t39
    t40 = t11 * t2
    t41 = t23 - t40
    t42 = t41 * t7
    t43 = strength_theta * t42 + t12 - t2 * t4
    t44 = -t43
    out[(3,)] = t17 * t44
    if order < 2:
        return out
    t45 = 6 * stress_rate1 * stress_weight / stable.integer_power(t0, 4)
    t46 = 6 * stress_rate2 * t2 / stable.integer_power(t3, 4)
    t47 = strength_theta * t7
    t48 = 1 / np.square(t16)
    t49 = t28 * t48
    t56 = -2 * strength_theta * t14 / stable.integer_power(t6, 3)
    t57 = 2 * strength_theta * t24 * t26
    t55 = 2 * t14 * t26 + t24 - 2 * t25 - t47 * (-t45 - t46) + t56 + t57
    t54 = t17 * t55
    out[(0, 0)] = t27 * t49 + t54
    t58 = t17 * (strength_theta * t26 * t31 - t30 - t32 - t47 * (t19 - t22))
    out[(0, 1)] = t33 * t49 + t58
    t50 = -2 * stress_rate1 * stress_weight * t18
    t61 = -t47 * (2 * stress_weight * t18 - t45)
    t60 = strength_theta * t26 * t36 - t35 - t37 - t50 + t61
    t59 = t17 * t60
    out[(0, 2)] = t38 * t49 + t59
    t51 = -2 * stress_rate2 * t2 * t21
    t64 = -t47 * (2 * t2 * t21 - t46)
    t63 = strength_theta * t26 * t41 - t40 - t42 - t51 + t64
    t62 = t17 * t63
    out[(0, 3)] = t43 * t49 + t62
    t52 = t34 * t48
    out[(1, 1)] = t33 * t52
    out[(1, 2)] = t17 * (t1 - t47 * (t19 - t8) - t9) + t38 * t52
    out[(1, 3)] = t17 * (-t29 - t4 - t47 * (t11 - t22)) + t43 * t52
    t53 = t39 * t48
    t65 = t17 * (-2 * t35 - t47 * (4 * stress_weight * t18 - t45) - t50)
    out[(2, 2)] = t38 * t53 + t65
    out[(2, 3)] = t43 * t53
    out[(3, 3)] = t17 * (-2 * t40 - t47 * (4 * t2 * t21 - t46) - t51) + t43 * t44 * t48
    return out


def lindley_against_gamma(
    strength_theta: Real,
    stress_shape: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_theta * stress_scale
    t1 = np.log1p(t0)
    t2 = stress_shape * t1
    t3 = 1 / strength_theta
    t4 = t1 + np.log1p(t3)
    t50 = -t2 - t4 + np.log(stress_scale) + np.log(stress_shape)
    t5 = stable.logaddexp(-t2, t50)
    out[()] = t5
    if order < 1:
        return out
    t8 = t0 + 1
    t9 = 1 / t8
    t10 = stress_scale * t9
    t11 = stress_shape * t10
    t6 = t2 + t5
    t7 = np.exp(-t6)
    t12 = t11 * t7
    t13 = np.square(strength_theta)
    t14 = t3 + 1
    t15 = 1 / t14
    t16 = t10 + t11 - t15 / t13
    t17 = -t16
    t18 = np.exp(-t4 - t6)
    t19 = t17 * t18
    t20 = stress_scale * stress_shape * t19
    t21 = -t12 + t20
    out[(0,)] = t21
    t22 = t1 * t7
    t23 = 1 / stress_shape
    t24 = -t1 + t23
    t25 = stress_scale * t18
    t26 = t24 * t25
    t27 = stress_shape * t26
    t28 = -t22 + t27
    out[(1,)] = t28
    t29 = strength_theta * t9
    t30 = stress_shape * t29
    t31 = t30 * t7
    t32 = t29 + t30
    t33 = -t32 + 1 / stress_scale
    t34 = stress_shape * t25
    t35 = t33 * t34
    out[(2,)] = -t31 + t35
    if order < 2:
        return out
    t36 = np.square(stress_scale)
    t37 = 1 / np.square(t8)
    t38 = t36 * t37
    t39 = stress_shape * t38
    t53 = 1 / (stable.integer_power(strength_theta, 4) * np.square(t14))
    t52 = t38 + t39 + t53 - 2 * t15 / stable.integer_power(strength_theta, 3)
    t51 = t34 * t52
    out[(0, 0)] = -t12 * (-t11 - t21) + t20 * (-t16 - t21) + t39 * t7 + t51
    t40 = stress_shape * t9
    t41 = t18 * t40
    t42 = -t1 - t28
    t54 = stress_scale * stress_shape * t17 * t18 * t42
    out[(0, 1)] = stress_scale * t17 * t18 - t10 * t7 - t12 * t42 - t36 * t41 + t54
    t43 = t0 * t37
    t44 = stress_shape * t43
    t45 = -t31 + t35
    t46 = -t30 - t45
    t47 = -t32 - t45
    t55 = t34 * (-t40 + t43 + t44 - t9)
    out[(0, 2)] = stress_shape * t19 - t12 * t46 + t20 * t47 - t40 * t7 + t44 * t7 + t55
    out[(1, 1)] = -t22 * t42 - t23 * t25 + t26 + t27 * t42
    t56 = stress_scale * stress_shape * t18 * t24 * t47
    out[(1, 2)] = stress_shape * t18 * t24 - t0 * t41 - t22 * t46 - t29 * t7 + t56
    t48 = t13 * t37
    t49 = stress_shape * t48
    t57 = t34 * (t48 + t49 - 1 / t36)
    out[(2, 2)] = stress_shape * t18 * t33 - t31 * t46 + t35 * t47 + t49 * t7 + t57
    return out


def lindley_against_lindley(
    strength_theta: Real,
    stress_theta: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_theta + stress_theta
    t10 = 1 / stable.integer_power(t0, 3)
    t11 = 2 * t10
    t2 = np.square(stress_theta)
    t3 = stress_theta + 1
    t4 = 1 / t3
    t5 = t2 * t4
    t12 = t11 * t5
    t1 = 1 / np.square(t0)
    t6 = t1 * t5
    t13 = t12 + t6
    t14 = -t13
    t8 = strength_theta + 1
    t9 = 1 / t8
    t15 = t14 * t9
    t7 = 1 / t0
    t16 = -strength_theta * t15 + t5 * t7 + t6
    out[()] = np.log(t16)
    if order < 1:
        return out
    t17 = 1 / t16
    t18 = 1 / stable.integer_power(t0, 4)
    t19 = 6 * t18
    t20 = t19 * t5
    t21 = t12 + t20
    t22 = t21 * t9
    t23 = 1 / np.square(t8)
    t24 = -strength_theta * t14 * t23 + strength_theta * t22 + t13 + t15
    t25 = -t24
    out[(0,)] = t17 * t25
    t28 = 1 / np.square(t3)
    t29 = t2 * t28
    t31 = t1 * t29
    t32 = 2 * t4
    t33 = t1 * t32
    t34 = -stress_theta * t33 + t31
    t26 = 4 * t10
    t27 = t26 * t4
    t30 = -stress_theta * t27 + t11 * t29
    t35 = t21 + t30 + t34
    t36 = t35 * t9
    t37 = strength_theta * t36 - 2 * stress_theta * t4 * t7 + t13 + t29 * t7 + t34
    t38 = -t37
    out[(1,)] = t17 * t38
    if order < 2:
        return out
    t39 = t20 + 24 * t5 / stable.integer_power(t0, 5)
    t40 = strength_theta * t9
    t41 = strength_theta * t23
    t42 = 1 / np.square(t16)
    t43 = t25 * t42
    t52 = -2 * strength_theta * t14 / stable.integer_power(t8, 3)
    t51 = 2 * t14 * t23 + 2 * t21 * t41 + t21 - 2 * t22 + t39 * t40 + t52
    t50 = t17 * t51
    out[(0, 0)] = t24 * t43 + t50
    t55 = -t40 * (12 * stress_theta * t18 * t4 - t19 * t29 - t30 - t39)
    t54 = t35 * t41 + t35 - t36 + t55
    t53 = t17 * t54
    out[(0, 1)] = t37 * t43 + t53
    t44 = t2 / stable.integer_power(t3, 3)
    t45 = stress_theta * t4
    t46 = stress_theta * t28
    t47 = 4 * t1
    t48 = 2 * t44
    t49 = t1 * t48 - 8 * t10 * t45 + t26 * t29 + t33 - t46 * t47
    t60 = 8 * stress_theta * t10 * t28
    t61 = 24 * stress_theta * t18 * t4
    t59 = -12 * t18 * t29 - t26 * t44 - t27 - t39 - t49 + t60 + t61
    t58 = -t40 * t59
    t62 = -4 * t46 * t7
    t57 = t21 + 2 * t31 + t32 * t7 - t45 * t47 + t48 * t7 + t49 + t58 + t62
    t56 = t17 * t57
    out[(1, 1)] = t37 * t38 * t42 + t56
    return out


def shifted_exponential_against_shifted_exponential(
    strength_loc: Real,
    strength_scale: Real,
    stress_loc: Real,
    stress_scale: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = 1 / strength_scale
    t1 = stress_scale * t0
    t2 = -strength_loc + stress_loc
    out[()] = -t0 * t2 - np.log1p(t1)
    if order < 1:
        return out
    out[(0,)] = t0
    t3 = 1 / np.square(strength_scale)
    t4 = t1 + 1
    t5 = 1 / t4
    t6 = t3 * t5
    out[(1,)] = stress_scale * t6 + t2 * t3
    out[(2,)] = -t0
    out[(3,)] = -t0 * t5
    if order < 2:
        return out
    out[(0, 1)] = -t3
    t7 = 1 / stable.integer_power(strength_scale, 3)
    t8 = 2 * t7
    t9 = 1 / np.square(t4)
    t10 = np.square(stress_scale) * t9 / stable.integer_power(strength_scale, 4)
    out[(1, 1)] = -stress_scale * t5 * t8 + t10 - t2 * t8
    out[(1, 2)] = t3
    out[(1, 3)] = -stress_scale * t7 * t9 + t6
    out[(3, 3)] = t3 * t9
    return out


def exponential_against_normal(
    strength_rate: Real,
    stress_mean: Real,
    stress_sd: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = 1 / stress_sd
    t1 = -stress_mean * t0
    t2 = stable.log_ndtr(t1)
    t3 = -strength_rate * stress_sd - t1
    t4 = stable.log_ndtr(t3)
    t5 = np.square(stress_sd)
    t6 = strength_rate * (1 / 2 * strength_rate * t5 - stress_mean) + t4
    t7 = stable.logaddexp(t2, t6)
    out[()] = t7
    if order < 1:
        return out
    t9 = np.sqrt(2) / np.sqrt(np.pi)
    t10 = 1 / 2 * t9
    t8 = np.exp(-1 / 2 * np.square(t3) - t4)
    t11 = t10 * t8
    t12 = stress_sd * t11
    t13 = -strength_rate * t5 + stress_mean + t12
    t14 = -t7
    t15 = np.exp(t14 + t6)
    t16 = -t13 * t15
    out[(0,)] = t16
    t17 = np.exp(t14 + t2)
    t18 = np.square(stress_mean)
    t19 = 1 / t5
    t20 = 1 / 2 * t19
    t21 = np.exp(-t18 * t20 - t2)
    t22 = t10 * t21
    t23 = t0 * t22
    t24 = t17 * t23
    t25 = t0 * t11
    t26 = strength_rate - t25
    t27 = -t15 * t26
    t28 = -t24 + t27
    out[(1,)] = t28
    t29 = stress_mean * t19
    t30 = t22 * t29
    t31 = t17 * t30
    t32 = np.square(strength_rate)
    t33 = t11 * (-strength_rate - t29)
    t34 = stress_sd * t32 + t33
    t35 = t15 * t34
    t36 = t31 + t35
    out[(2,)] = t36
    if order < 2:
        return out
    out[(0, 0)] = t15 * (-t12 * (stress_sd * t3 + t12) + t5) + t16 * (-t13 - t16)
    t37 = -t0 * t3 - t25
    t38 = -t26 - t28
    out[(0, 1)] = t15 * (-t12 * t37 - 1) + t16 * t38
    t39 = -1 / 2 * t3 * (-2 * strength_rate - 2 * t29) - t33
    t40 = -t31 + t34 - t35
    out[(0, 2)] = t15 * (2 * strength_rate * stress_sd - t11 - t12 * t39) + t16 * t40
    out[(1, 1)] = t15 * t25 * t37 - t24 * (-t23 - t28) - t24 * (t23 - t29) + t27 * t38
    t41 = t17 * t21 * t9
    t42 = 1 / stable.integer_power(stress_sd, 3)
    t43 = -t30
    t44 = t18 * t42 + t43
    t45 = t8 * t9
    t46 = -t36 - t43
    t48 = t15 * (-t20 * t45 + t25 * t39)
    out[(1, 2)] = t20 * t41 - t24 * t44 - t24 * t46 + t27 * t40 + t48
    t47 = stress_mean * t42
    t49 = t15 * (t32 + t33 * t39 + t45 * t47)
    out[(2, 2)] = t31 * t44 + t31 * t46 + t35 * t40 - t41 * t47 + t49
    return out


def slack_1(strength_rate: Real, stress_loc: Real, stress_scale: Real) -> Real:
    """exponential_against_shifted_exponential serves where this is not negative."""
    return stress_loc


def slack_2(
    strength_weight: Real,
    strength_rate1: Real,
    strength_rate2: Real,
    stress_loc: Real,
    stress_scale: Real,
) -> Real:
    """exponential_mixture_against_shifted_exponential serves where this is not negative."""
    return stress_loc


def slack_3(strength_theta: Real, stress_loc: Real, stress_scale: Real) -> Real:
    """lindley_against_shifted_exponential serves where this is not negative."""
    return stress_loc


def slack_4(strength_loc: Real, strength_scale: Real, stress_loc: Real, stress_scale: Real) -> Real:
    """shifted_exponential_against_shifted_exponential serves where this is not negative."""
    return -strength_loc + stress_loc


def slack_5(strength_rate: Real, stress_mean: Real, stress_sd: Real) -> Real:
    """exponential_against_normal serves where this is not negative."""
    return -strength_rate * stress_sd + stress_mean / stress_sd + 8


# By the modules of the strength's family and of the stress's.
PAIRS: dict[tuple[str, str], stable.Kernel] = {
    ("exponential", "exponential"): exponential_against_exponential,
    ("exponential", "shifted_exponential"): exponential_against_shifted_exponential,
    ("exponential", "exponential_mixture"): exponential_against_exponential_mixture,
    ("exponential", "gamma"): exponential_against_gamma,
    ("exponential", "lindley"): exponential_against_lindley,
    ("exponential_mixture", "exponential"): exponential_mixture_against_exponential,
    ("exponential_mixture", "shifted_exponential"): exponential_mixture_against_shifted_exponential,
    ("exponential_mixture", "exponential_mixture"): exponential_mixture_against_exponential_mixture,
    ("exponential_mixture", "gamma"): exponential_mixture_against_gamma,
    ("exponential_mixture", "lindley"): exponential_mixture_against_lindley,
    ("lindley", "exponential"): lindley_against_exponential,
    ("lindley", "shifted_exponential"): lindley_against_shifted_exponential,
    ("lindley", "exponential_mixture"): lindley_against_exponential_mixture,
    ("lindley", "gamma"): lindley_against_gamma,
    ("lindley", "lindley"): lindley_against_lindley,
    ("shifted_exponential", "shifted_exponential"): shifted_exponential_against_shifted_exponential,
    ("exponential", "normal"): exponential_against_normal,
}
SLACKS: dict[stable.Kernel, Callable[..., Real]] = {
    exponential_against_shifted_exponential: slack_1,
    exponential_mixture_against_shifted_exponential: slack_2,
    lindley_against_shifted_exponential: slack_3,
    shifted_exponential_against_shifted_exponential: slack_4,
    exponential_against_normal: slack_5,
}
