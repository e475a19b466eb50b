# Generated from templates/closed_forms.py.j2. Do not edit: run `make generate`.
"""log R in closed form, for a stress that is never negative.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np
from scipy import special

from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials, Real


def exponential_against_exponential(
    strength_rate: Real,
    stress_rate: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = strength_rate + stress_rate
    out[()] = np.log(stress_rate) - np.log(t0)
    if order < 1:
        return out
    t1 = 1 / t0
    out[(0,)] = -t1
    out[(1,)] = -t1 + 1 / stress_rate
    if order < 2:
        return out
    t2 = 1 / np.square(t0)
    out[(0, 0)] = t2
    out[(0, 1)] = t2
    out[(1, 1)] = t2 - 1 / np.square(stress_rate)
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
    t0 = strength_rate + stress_rate2
    t1 = 1 / t0
    t2 = stress_rate2 * t1
    t3 = strength_rate + stress_rate1
    t4 = 1 / t3
    t5 = stress_rate1 * t4
    t6 = -stress_weight * t2 + stress_weight * t5 + t2
    out[()] = np.log(t6)
    if order < 1:
        return out
    t9 = 1 / np.square(t3)
    t10 = stress_rate1 * t9
    t11 = stress_weight * t10
    t7 = 1 / np.square(t0)
    t8 = stress_rate2 * t7
    t12 = stress_weight * t8
    t13 = t11 - t12 + t8
    t14 = -t13
    t15 = 1 / t6
    out[(0,)] = t14 * t15
    t16 = -t2 + t5
    out[(1,)] = t15 * t16
    t17 = -stress_weight * t4 + t11
    t18 = -t17
    out[(2,)] = t15 * t18
    t19 = -t8
    t20 = -stress_weight * t1 + t1 + t12 + t19
    out[(3,)] = t15 * t20
    if order < 2:
        return out
    t21 = 1 / stable.integer_power(t0, 3)
    t22 = 2 * stress_rate2 * t21
    t23 = 2 * stress_rate1 * stress_weight / stable.integer_power(t3, 3)
    t24 = stress_weight * t22
    t25 = 1 / np.square(t6)
    t26 = t14 * t25
    out[(0, 0)] = t13 * t26 + t15 * (t22 + t23 - t24)
    t27 = -t16
    out[(0, 1)] = t15 * (-t10 - t19) + t26 * t27
    t28 = stress_weight * t9
    out[(0, 2)] = t15 * (t23 - t28) + t17 * t26
    t29 = -2 * stress_rate2 * t21 + t24
    t30 = -t20
    out[(0, 3)] = t15 * (stress_weight * t7 - t29 - t7) + t26 * t30
    t31 = t16 * t25
    out[(1, 1)] = t27 * t31
    out[(1, 2)] = t15 * (-t10 + t4) + t17 * t31
    out[(1, 3)] = t15 * (-t1 + t8) + t30 * t31
    t32 = t18 * t25
    out[(2, 2)] = t15 * (t23 - 2 * t28) + t17 * t32
    out[(2, 3)] = t30 * t32
    out[(3, 3)] = t15 * (2 * stress_weight * t7 - t29 - 2 * t7) + t20 * t25 * t30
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
    t0 = np.log(stress_scale)
    t1 = 1 / stress_scale
    t2 = strength_rate + t1
    t3 = np.log(t2)
    t8 = np.log(special.gamma(stress_shape))
    t9 = -special.gammaln(stress_shape)
    out[()] = -stress_shape * t0 - stress_shape * t3 + t8 + t9
    if order < 1:
        return out
    t4 = 1 / t2
    t5 = stress_shape * t4
    out[(0,)] = -t5
    out[(1,)] = -t0 - t3
    t6 = 1 / np.square(stress_scale)
    out[(2,)] = -stress_shape * t1 + stress_shape * t4 * t6
    if order < 2:
        return out
    t7 = stress_shape / np.square(t2)
    out[(0, 0)] = t7
    out[(0, 1)] = -t4
    out[(0, 2)] = -t6 * t7
    out[(1, 2)] = -t1 + t4 * t6
    t10 = -2 * t5 / stable.integer_power(stress_scale, 3)
    out[(2, 2)] = stress_shape * t6 + t10 + t7 / stable.integer_power(stress_scale, 4)
    return out


def exponential_against_lindley(
    strength_rate: Real,
    stress_theta: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t2 = stress_theta + 1
    t3 = 1 / t2
    t0 = strength_rate + stress_theta
    t1 = 1 / np.square(t0)
    t4 = t1 * t3
    t5 = 1 / t0
    t6 = t3 * t5 + t4
    out[()] = 2 * np.log(stress_theta) + np.log(t6)
    if order < 1:
        return out
    t7 = 1 / stable.integer_power(t0, 3)
    t8 = 2 * t7
    t9 = t3 * t8
    t10 = t4 + t9
    t11 = -t10
    t12 = 1 / t6
    out[(0,)] = t11 * t12
    t13 = 1 / np.square(t2)
    t14 = t1 * t13
    t15 = t10 + t13 * t5 + t14
    t16 = -t15
    out[(1,)] = t12 * t16 + 2 / stress_theta
    if order < 2:
        return out
    t17 = t9 + 6 * t3 / stable.integer_power(t0, 4)
    t18 = 1 / np.square(t6)
    t19 = t11 * t18
    out[(0, 0)] = t10 * t19 + t12 * t17
    out[(0, 1)] = t12 * (t13 * t8 + t14 + t17) + t15 * t19
    t20 = 2 / stable.integer_power(t2, 3)
    t21 = t12 * (t1 * t20 + 4 * t13 * t7 + 2 * t14 + t17 + t20 * t5)
    out[(1, 1)] = t15 * t16 * t18 + t21 - 2 / np.square(stress_theta)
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
    t0 = strength_rate2 + stress_rate
    t1 = 1 / t0
    t2 = stress_rate * t1
    t3 = strength_rate1 + stress_rate
    t4 = 1 / t3
    t5 = strength_weight * stress_rate * t4 - strength_weight * t2 + t2
    out[()] = np.log(t5)
    if order < 1:
        return out
    t6 = -stress_rate * t4 + t2
    t7 = -t6
    t8 = 1 / t5
    out[(0,)] = t7 * t8
    t9 = 1 / np.square(t3)
    t10 = stress_rate * t9
    t11 = strength_weight * t10
    out[(1,)] = -t11 * t8
    t12 = 1 / np.square(t0)
    t13 = stress_rate * t12
    t14 = strength_weight * t13 - t13
    out[(2,)] = t14 * t8
    t15 = -strength_weight * t1 + strength_weight * t4 + t1 - t11 + t14
    out[(3,)] = t15 * t8
    if order < 2:
        return out
    t16 = 1 / np.square(t5)
    t17 = t16 * t7
    out[(0, 0)] = t17 * t6
    out[(0, 1)] = -t10 * t8 + t11 * t17
    t18 = -t14
    out[(0, 2)] = t13 * t8 + t17 * t18
    t19 = -t15
    out[(0, 3)] = t17 * t19 + t8 * (-t1 - t10 + t13 + t4)
    t20 = 1 / stable.integer_power(t3, 3)
    t21 = -2 * strength_weight * stress_rate * t20 * t8
    t28 = 1 / stable.integer_power(t3, 4)
    t27 = -np.square(strength_weight) * np.square(stress_rate) * t16 * t28
    out[(1, 1)] = -t21 + t27
    out[(1, 2)] = -t11 * t16 * t18
    t22 = strength_weight * t9
    t23 = t16 * t19
    out[(1, 3)] = -t11 * t23 - t21 - t22 * t8
    t24 = 1 / stable.integer_power(t0, 3)
    t25 = 2 * strength_weight * stress_rate * t24 - 2 * stress_rate * t24
    t26 = t14 * t16
    out[(2, 2)] = t18 * t26 - t25 * t8
    out[(2, 3)] = t19 * t26 + t8 * (strength_weight * t12 - t12 - t25)
    t31 = 2 * strength_weight * stress_rate * t20
    t30 = 2 * strength_weight * t12 - 2 * t12 - 2 * t22 - t25 + t31
    t29 = t30 * t8
    out[(3, 3)] = t15 * t23 + t29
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
    t9 = strength_rate2 * stress_scale
    t10 = t9 + 1
    t11 = 1 / t10
    t7 = strength_rate2 * stress_loc
    t8 = np.exp(-t7)
    t12 = t11 * t8
    t13 = strength_weight * t12
    t14 = t12 - t13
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
    t16 = -t1 * t4 + t12
    t17 = -t16
    t18 = 1 / t15
    out[(0,)] = t17 * t18
    t19 = t1 / np.square(t3)
    t20 = stress_scale * t19
    t21 = strength_weight * t20
    t22 = stress_loc * t6 + t21
    t23 = -t22
    out[(1,)] = t18 * t23
    t24 = stress_loc * t12
    t25 = 1 / np.square(t10)
    t26 = t25 * t8
    t27 = stress_scale * t26
    t28 = strength_weight * t27
    t29 = stress_loc * t13 - t24 - t27 + t28
    out[(2,)] = t18 * t29
    t30 = strength_rate2 * t12
    t31 = strength_rate1 * t6 - strength_rate2 * strength_weight * t11 * t8 + t30
    t32 = -t31
    out[(3,)] = t18 * t32
    t33 = strength_rate2 * t26
    t34 = strength_rate1 * t19
    t57 = -strength_rate2 * strength_weight * t25 * t8
    t35 = strength_weight * t34 + t33 + t57
    t36 = -t35
    out[(4,)] = t18 * t36
    if order < 2:
        return out
    t37 = 1 / np.square(t15)
    t38 = t17 * t37
    out[(0, 0)] = t16 * t38
    out[(0, 1)] = t18 * (-stress_loc * t5 - t20) + t22 * t38
    t39 = -t29
    out[(0, 2)] = t18 * (t24 + t27) + t38 * t39
    out[(0, 3)] = t18 * (-strength_rate1 * t5 + t30) + t31 * t38
    out[(0, 4)] = t18 * (t33 - t34) + t35 * t38
    t40 = np.square(stress_loc)
    t41 = 2 * stress_loc
    t42 = np.square(stress_scale)
    t43 = 2 * t42
    t44 = strength_weight * t1 / stable.integer_power(t3, 3)
    t45 = t23 * t37
    out[(1, 1)] = t18 * (t21 * t41 + t40 * t6 + t43 * t44) + t22 * t45
    out[(1, 2)] = t39 * t45
    t46 = strength_weight * t19
    out[(1, 3)] = t18 * (t0 * t6 + t2 * t46 - t6) + t31 * t45
    t47 = 2 * t44
    out[(1, 4)] = t18 * (t0 * t46 + t2 * t47 - t46) + t35 * t45
    t48 = 1 / stable.integer_power(t10, 3)
    t49 = t48 * t8
    t50 = t29 * t37
    t60 = 2 * stress_loc * stress_scale * t25 * t8
    t61 = -strength_weight * t43 * t49
    t59 = t11 * t40 * t8 - t13 * t40 - t28 * t41 + 2 * t42 * t48 * t8 + t60 + t61
    t58 = t18 * t59
    out[(2, 2)] = t39 * t50 + t58
    t51 = strength_weight * t26
    t64 = strength_rate2 * stress_scale * t25 * t8
    t63 = strength_rate2 * stress_loc * t11 * t8 - t13 * t7 - t14 - t51 * t9 + t64
    t62 = t18 * t63
    out[(2, 3)] = t31 * t50 + t62
    t52 = 2 * t49
    t67 = 2 * strength_rate2 * stress_scale * t48 * t8
    t68 = strength_rate2 * stress_loc * t25 * t8
    t69 = -strength_weight * t52 * t9
    t66 = strength_weight * t25 * t8 - t26 - t51 * t7 + t67 + t68 + t69
    t65 = t18 * t66
    out[(2, 4)] = t35 * t50 + t65
    t53 = np.square(strength_rate2)
    t54 = np.square(strength_rate1)
    t55 = t32 * t37
    out[(3, 3)] = t18 * (t12 * t53 - t13 * t53 + t54 * t6) + t31 * t55
    out[(3, 4)] = t18 * (t26 * t53 + t46 * t54 - t51 * t53) + t35 * t55
    t56 = t52 * t53
    out[(4, 4)] = t18 * (-strength_weight * t56 + t47 * t54 + t56) + t35 * t36 * t37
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
    t10 = strength_rate2 + stress_rate1
    t11 = 1 / t10
    t12 = stress_rate1 * t11
    t7 = strength_rate2 + stress_rate2
    t8 = 1 / t7
    t9 = stress_rate2 * t8
    t13 = stress_weight * t12 - stress_weight * t9 + t9
    t0 = strength_rate1 + stress_rate2
    t1 = 1 / t0
    t2 = stress_rate2 * t1
    t3 = strength_rate1 + stress_rate1
    t4 = 1 / t3
    t5 = stress_rate1 * t4
    t6 = stress_weight * t2
    t80 = strength_weight * (stress_weight * t5 + t2 - t6)
    t14 = -strength_weight * t13 + t13 + t80
    out[()] = np.log(t14)
    if order < 1:
        return out
    t15 = -t2
    t16 = -stress_rate1 * stress_weight * t4 + t13 + t15 + t6
    t17 = -t16
    t18 = 1 / t14
    out[(0,)] = t17 * t18
    t19 = 1 / np.square(t0)
    t20 = stress_rate2 * t19
    t21 = 1 / np.square(t3)
    t22 = stress_rate1 * t21
    t23 = stress_weight * t22
    t24 = -stress_rate2 * stress_weight * t19
    t25 = -t20 - t23 - t24
    out[(1,)] = strength_weight * t18 * t25
    t26 = 1 / np.square(t7)
    t27 = stress_rate2 * t26
    t28 = 1 / np.square(t10)
    t29 = stress_rate1 * t28
    t30 = stress_weight * t29
    t31 = stress_weight * t27
    t32 = t27 + t30 - t31
    t33 = -strength_weight * t32 + t32
    t34 = -t33
    out[(2,)] = t18 * t34
    t35 = t12 - t9
    t36 = -strength_weight * t35 + strength_weight * (t15 + t5) + t35
    out[(3,)] = t18 * t36
    t37 = stress_weight * t11
    t38 = t30 - t37
    t81 = strength_weight * (stress_weight * t4 - t23)
    t39 = strength_weight * t38 - t30 + t37 + t81
    out[(4,)] = t18 * t39
    t40 = -t20
    t41 = stress_weight * t1
    t42 = -t27
    t43 = -stress_weight * t8 + t31 + t42 + t8
    t82 = strength_weight * (stress_weight * t20 + t1 + t40 - t41)
    t44 = -strength_weight * t43 + t43 + t82
    out[(5,)] = t18 * t44
    if order < 2:
        return out
    t45 = 1 / np.square(t14)
    t46 = t17 * t45
    out[(0, 0)] = t16 * t46
    t47 = strength_weight * t25
    out[(0, 1)] = t18 * t25 - t46 * t47
    out[(0, 2)] = t18 * t32 + t33 * t46
    t48 = -t36
    out[(0, 3)] = t18 * (stress_rate1 * t4 - t2 - t35) + t46 * t48
    t49 = -t39
    out[(0, 4)] = t18 * (stress_weight * t4 - t23 + t38) + t46 * t49
    t50 = -t1 + t20
    t51 = -t44
    out[(0, 5)] = t18 * (-t24 - t41 - t43 - t50) + t46 * t51
    t52 = 1 / stable.integer_power(t0, 3)
    t53 = 2 * stress_rate2
    t54 = t52 * t53
    t55 = 2 * stress_rate1 * stress_weight
    t56 = t55 / stable.integer_power(t3, 3)
    t57 = stress_weight * t54
    t83 = -np.square(strength_weight) * np.square(t25) * t45
    out[(1, 1)] = strength_weight * t18 * (t54 + t56 - t57) + t83
    t58 = t45 * t47
    out[(1, 2)] = t33 * t58
    t59 = strength_weight * t18
    out[(1, 3)] = t48 * t58 + t59 * (-t22 - t40)
    t60 = stress_weight * t21
    out[(1, 4)] = t49 * t58 + t59 * (t56 - t60)
    t61 = -2 * stress_rate2 * t52 + t57
    t62 = t45 * t51
    out[(1, 5)] = t47 * t62 + t59 * (stress_weight * t19 - t19 - t61)
    t63 = 1 / stable.integer_power(t10, 3)
    t64 = -2 * stress_rate1 * stress_weight * t63
    t65 = t55 * t63
    t66 = 1 / stable.integer_power(t7, 3)
    t67 = t53 * t66
    t68 = stress_weight * t67
    t69 = t67 - t68
    t70 = -2 * stress_rate2 * t66 + t68
    t71 = t34 * t45
    out[(2, 2)] = t18 * (-strength_weight * (t65 + t69) - t64 - t70) + t33 * t71
    t72 = t29 + t42
    out[(2, 3)] = t18 * (strength_weight * t72 - t72) + t48 * t71
    t73 = stress_weight * t28
    out[(2, 4)] = t18 * (-strength_weight * (t65 - t73) - t64 - t73) + t49 * t71
    t74 = -stress_weight * t26 + t26 + t70
    out[(2, 5)] = t18 * (strength_weight * t74 - t74) + t51 * t71
    t75 = t36 * t45
    out[(3, 3)] = t48 * t75
    t86 = -strength_weight * (t11 - t29)
    t85 = strength_weight * (-t22 + t4) + t11 - t29 + t86
    t84 = t18 * t85
    out[(3, 4)] = t49 * t75 + t84
    t76 = t27 - t8
    out[(3, 5)] = t18 * (strength_weight * t50 - strength_weight * t76 + t76) + t51 * t75
    t77 = t65 - 2 * t73
    t78 = t39 * t45
    t87 = t18 * (-strength_weight * t77 + strength_weight * (t56 - 2 * t60) + t77)
    out[(4, 4)] = t49 * t78 + t87
    out[(4, 5)] = t51 * t78
    t79 = 2 * t26
    t90 = strength_weight * (2 * stress_weight * t19 - 2 * t19 - t61)
    t91 = -strength_weight * (2 * stress_weight * t26 - t70 - t79)
    t89 = 2 * stress_weight * t26 + t69 - t79 + t90 + t91
    t88 = t18 * t89
    out[(5, 5)] = t44 * t62 + t88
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
    t0 = 1 / stress_scale
    t9 = strength_rate1 + t0
    t10 = np.power(t9, -stress_shape)
    t3 = np.power(stress_scale, -stress_shape)
    t4 = special.gammaln(stress_shape)
    t5 = np.exp(-t4)
    t6 = special.gamma(stress_shape)
    t7 = t3 * t5 * t6
    t11 = t10 * t7
    t12 = strength_weight * t11
    t1 = strength_rate2 + t0
    t2 = np.power(t1, -stress_shape)
    t8 = t2 * t7
    t13 = strength_weight * t8
    t14 = t12 - t13 + t8
    out[()] = np.log(t14)
    if order < 1:
        return out
    t15 = -t10 * t3 * t5 * t6 + t8
    t16 = -t15
    t17 = 1 / t14
    out[(0,)] = t16 * t17
    t18 = 1 / t9
    t19 = t17 * t18
    t20 = t12 * t19
    out[(1,)] = -stress_shape * t20
    t21 = 1 / t1
    t22 = t21 * t8
    t23 = stress_shape * t22
    t24 = t13 * t21
    t25 = stress_shape * t24
    t26 = -t23 + t25
    out[(2,)] = t17 * t26
    t27 = np.log(stress_scale)
    t28 = t12 * t27
    t29 = np.log(t9)
    t30 = t12 * t29
    t31 = np.log(t1)
    t32 = t27 * t8
    t33 = t31 * t8
    t34 = t32 + t33
    t88 = -strength_weight * t2 * t27 * t3 * t5 * t6
    t35 = -strength_weight * t2 * t3 * t31 * t5 * t6 + t28 + t30 + t34 + t88
    t36 = -t35
    out[(3,)] = t17 * t36
    t37 = t0 * t8
    t38 = stress_shape * t37
    t39 = stress_shape * t0
    t40 = 1 / np.square(stress_scale)
    t41 = t23 * t40
    t42 = t18 * t40
    t43 = stress_shape * t12 * t42 - t12 * t39 + t13 * t39 - t25 * t40 - t38 + t41
    out[(4,)] = t17 * t43
    if order < 2:
        return out
    t44 = 1 / np.square(t14)
    t45 = t16 * t44
    out[(0, 0)] = t15 * t45
    t46 = stress_shape * t11
    t47 = t12 * t18
    t48 = stress_shape * t47
    out[(0, 1)] = -t19 * t46 + t45 * t48
    t49 = -t26
    out[(0, 2)] = t17 * t23 + t45 * t49
    out[(0, 3)] = t17 * (-t11 * t27 - t11 * t29 + t34) + t35 * t45
    t50 = -t43
    out[(0, 4)] = t17 * (-t11 * t39 + t38 - t41 + t42 * t46) + t45 * t50
    t51 = 1 / np.square(t9)
    t52 = t12 * t51
    t53 = t17 * t52
    t54 = np.square(stress_shape)
    t55 = 2 * stress_shape
    t90 = np.power(stress_scale, -t55)
    t91 = np.square(strength_weight)
    t92 = np.power(t9, -t55)
    t89 = -t44 * t51 * t54 * np.square(t6) * t90 * t91 * t92 * np.exp(-2 * t4)
    out[(1, 1)] = stress_shape * t53 + t53 * t54 + t89
    t56 = t44 * t48
    out[(1, 2)] = -t49 * t56
    t57 = stress_shape * t19
    out[(1, 3)] = -t20 + t28 * t57 + t30 * t57 - t35 * t56
    t58 = t12 * t40
    t59 = stress_shape * t58
    t60 = t17 * t51
    t61 = t54 * t58
    t62 = t44 * t50
    t93 = strength_weight * t0 * t10 * t17 * t18 * t3 * t5 * t54 * t6
    out[(1, 4)] = -t48 * t62 - t59 * t60 - t60 * t61 + t93
    t63 = t26 * t44
    t64 = 1 / np.square(t1)
    t65 = t13 * t64
    t66 = stress_shape * t65
    t67 = t54 * t65
    t96 = stress_shape * t2 * t3 * t5 * t6 * t64
    t95 = t2 * t3 * t5 * t54 * t6 * t64 - t66 - t67 + t96
    t94 = t17 * t95
    out[(2, 2)] = t49 * t63 + t94
    t68 = t13 * t27
    t69 = stress_shape * t21
    t70 = t13 * t31
    t99 = stress_shape * t2 * t21 * t27 * t3 * t5 * t6
    t100 = stress_shape * t2 * t21 * t3 * t31 * t5 * t6
    t101 = strength_weight * t2 * t21 * t3 * t5 * t6
    t98 = t100 + t101 - t22 - t68 * t69 - t69 * t70 + t99
    t97 = t17 * t98
    out[(2, 3)] = t35 * t63 + t97
    t71 = t64 * t8
    t72 = stress_shape * t71
    t73 = t54 * t71
    t104 = strength_weight * stress_shape * t2 * t3 * t40 * t5 * t6 * t64
    t105 = strength_weight * t2 * t3 * t40 * t5 * t54 * t6 * t64
    t106 = t0 * t2 * t21 * t3 * t5 * t54 * t6
    t103 = -t0 * t24 * t54 + t104 + t105 + t106 - t40 * t72 - t40 * t73
    t102 = t103 * t17
    out[(2, 4)] = t102 + t50 * t63
    t74 = np.square(t27)
    t75 = np.square(t31)
    t76 = 2 * t31
    t77 = t36 * t44
    t109 = t12 * np.square(t29)
    t110 = 2 * t28 * t29
    t111 = -t13 * t74
    t112 = -t13 * t75
    t113 = -t68 * t76
    t114 = t12 * t74
    t115 = t32 * t76
    t108 = t109 + t110 + t111 + t112 + t113 + t114 + t115 + t74 * t8 + t75 * t8
    t107 = t108 * t17
    out[(3, 3)] = t107 + t35 * t77
    t78 = stress_shape * t42
    t118 = strength_weight * stress_shape * t2 * t21 * t27 * t3 * t40 * t5 * t6
    t119 = strength_weight * stress_shape * t2 * t21 * t3 * t31 * t40 * t5 * t6
    t120 = strength_weight * stress_shape * t0 * t10 * t27 * t3 * t5 * t6
    t121 = strength_weight * stress_shape * t0 * t10 * t29 * t3 * t5 * t6
    t122 = strength_weight * t10 * t18 * t3 * t40 * t5 * t6
    t123 = stress_shape * t0 * t2 * t27 * t3 * t5 * t6
    t124 = stress_shape * t0 * t2 * t3 * t31 * t5 * t6
    t125 = strength_weight * t0 * t2 * t3 * t5 * t6
    t126 = t2 * t21 * t3 * t40 * t5 * t6
    t127 = -t32 * t40 * t69
    t128 = -t33 * t40 * t69
    t129 = -t24 * t40
    t130 = -t28 * t78
    t131 = -t30 * t78
    t132 = -t39 * t68
    t133 = -t39 * t70
    t134 = -t0 * t12
    t135 = -t37
    t136 = t127 + t128 + t129 + t130 + t131 + t132 + t133 + t134 + t135
    t117 = t118 + t119 + t120 + t121 + t122 + t123 + t124 + t125 + t126 + t136
    t116 = t117 * t17
    out[(3, 4)] = t116 + t50 * t77
    t79 = t40 * t8
    t80 = t13 * t40
    t81 = 1 / stable.integer_power(stress_scale, 4)
    t82 = 1 / stable.integer_power(stress_scale, 3)
    t83 = t22 * t82
    t84 = t52 * t81
    t85 = t47 * t82
    t86 = t24 * t82
    t87 = 2 * t54
    t139 = -stress_shape * t80
    t140 = stress_shape * t79
    t141 = stress_shape * t84
    t142 = -t54 * t80
    t143 = -t55 * t83
    t144 = -t55 * t85
    t145 = -t66 * t81
    t146 = -t67 * t81
    t147 = -t83 * t87
    t148 = -t85 * t87
    t149 = t54 * t79
    t150 = t54 * t84
    t151 = t55 * t86
    t152 = t72 * t81
    t153 = t73 * t81
    t154 = t86 * t87
    t155 = t148 + t149 + t150 + t151 + t152 + t153 + t154 + t59 + t61
    t138 = t139 + t140 + t141 + t142 + t143 + t144 + t145 + t146 + t147 + t155
    t137 = t138 * t17
    out[(4, 4)] = t137 + t43 * t62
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
    t0 = np.square(stress_theta)
    t10 = strength_rate1 + stress_theta
    t11 = 1 / np.square(t10)
    t3 = stress_theta + 1
    t4 = 1 / t3
    t12 = t11 * t4
    t13 = 1 / t10
    t14 = t12 + t13 * t4
    t15 = t0 * t14
    t1 = strength_rate2 + stress_theta
    t2 = 1 / np.square(t1)
    t5 = t2 * t4
    t6 = 1 / t1
    t7 = t4 * t6
    t8 = t5 + t7
    t9 = t0 * t8
    t16 = strength_weight * t15 - strength_weight * t9 + t9
    out[()] = np.log(t16)
    if order < 1:
        return out
    t17 = t15 - t9
    t18 = 1 / t16
    out[(0,)] = t17 * t18
    t19 = 1 / stable.integer_power(t10, 3)
    t20 = 2 * t4
    t21 = t19 * t20
    t22 = t12 + t21
    t23 = -t22
    t24 = t0 * t18
    out[(1,)] = strength_weight * t23 * t24
    t25 = 1 / stable.integer_power(t1, 3)
    t26 = t20 * t25
    t27 = t26 + t5
    t28 = -t27
    t29 = t0 * t28
    t30 = strength_weight * t29 - t0 * t28
    t31 = -t30
    out[(2,)] = t18 * t31
    t32 = 2 * stress_theta
    t33 = t32 * t8
    t34 = t14 * t32
    t35 = 1 / np.square(t3)
    t36 = t2 * t35
    t37 = -t27 - t35 * t6 - t36
    t38 = t0 * t37
    t39 = t11 * t35
    t40 = -t13 * t35 - t22 - t39
    t41 = t0 * t40
    t61 = -strength_weight * t33
    t62 = -strength_weight * t38
    t42 = strength_weight * t34 + strength_weight * t41 + t33 + t38 + t61 + t62
    out[(3,)] = t18 * t42
    if order < 2:
        return out
    t43 = 1 / np.square(t16)
    t44 = t17 * t43
    out[(0, 0)] = -t17 * t44
    t45 = strength_weight * t0
    t46 = t23 * t45
    out[(0, 1)] = t0 * t18 * t23 - t44 * t46
    out[(0, 2)] = t17 * t30 * t43 - t18 * t29
    t47 = -t42
    out[(0, 3)] = t18 * (-t33 + t34 - t38 + t41) + t44 * t47
    t48 = 6 * t4
    t49 = t21 + t48 / stable.integer_power(t10, 4)
    t64 = stable.integer_power(stress_theta, 4)
    t63 = -np.square(strength_weight) * np.square(t23) * t43 * t64
    out[(1, 1)] = strength_weight * t0 * t18 * t49 + t63
    out[(1, 2)] = t30 * t43 * t46
    t50 = 2 * t35
    t51 = t43 * t47
    t65 = strength_weight * t24 * (t19 * t50 + t39 + t49)
    out[(1, 3)] = strength_weight * t18 * t23 * t32 + t46 * t51 + t65
    t52 = t26 + t48 / stable.integer_power(t1, 4)
    t53 = t31 * t43
    out[(2, 2)] = t18 * (-strength_weight * t0 * t52 + t0 * t52) + t30 * t53
    t54 = t25 * t50 + t36 + t52
    t68 = -strength_weight * t28 * t32
    t67 = -strength_weight * t0 * t54 + 2 * stress_theta * t28 + t0 * t54 + t68
    t66 = t18 * t67
    out[(2, 3)] = t47 * t53 + t66
    t55 = 2 * strength_weight
    t56 = 4 * stress_theta
    t57 = t37 * t56
    t58 = 2 / stable.integer_power(t3, 3)
    t59 = 4 * t35
    t60 = t0 * (t2 * t58 + t25 * t59 + 2 * t36 + t52 + t58 * t6)
    t71 = t45 * (t11 * t58 + t13 * t58 + t19 * t59 + 2 * t39 + t49)
    t72 = strength_weight * t40 * t56
    t73 = -strength_weight * t57
    t74 = -strength_weight * t60
    t75 = t14 * t55
    t70 = 2 * t5 - t55 * t8 + t57 + t60 + 2 * t7 + t71 + t72 + t73 + t74 + t75
    t69 = t18 * t70
    out[(3, 3)] = t42 * t51 + t69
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
    t2 = 1 / x
    t3 = strength_theta * x
    t4 = np.exp(t3)
    t5 = strength_theta * t4
    t6 = t4 + t5
    t7 = stress_rate + t2 * np.log(t6)
    t8 = 1 / np.square(t7)
    t9 = strength_theta * stress_rate * t8 + stress_rate * t1
    out[()] = np.log(t9)
    if order < 1:
        return out
    t10 = 1 / t9
    t11 = 1 / np.square(t0)
    t12 = stress_rate * t11
    t13 = 1 / stable.integer_power(t7, 3)
    t14 = 2 * stress_rate
    t15 = t13 * t14
    t16 = strength_theta * t15
    t17 = t4 * x
    t18 = t17 + t3 * t4 + t4
    t19 = t2 / t6
    t20 = t18 * t19
    t21 = -stress_rate * t8 + t12 + t16 * t20
    t22 = -t21
    out[(0,)] = t10 * t22
    t23 = -strength_theta * t8 - t1 + t12 + t16
    t24 = -t23
    out[(1,)] = t10 * t24
    if order < 2:
        return out
    t25 = 1 / np.square(t9)
    t26 = t22 * t25
    t27 = 1 / stable.integer_power(t0, 3)
    t28 = 4 * t13
    t29 = np.square(x)
    t30 = 1 / np.square(t6)
    t31 = 1 / stable.integer_power(t7, 4)
    t36 = 6 * strength_theta * stress_rate * np.square(t18) * t30 * t31 / t29
    t37 = -t16 * t19 * (2 * t17 + t29 * t4 + t29 * t5)
    t38 = t16 * np.square(t18) * t2 * t30
    t35 = -stress_rate * t20 * t28 + 2 * stress_rate * t27 + t36 + t37 + t38
    t34 = t10 * t35
    out[(0, 0)] = t21 * t26 + t34
    t32 = t14 * t27
    t33 = 6 * strength_theta * stress_rate * t31
    t40 = -2 * strength_theta * t13 * t20 - t11 - t15 + t20 * t33 + t32 + t8
    t39 = t10 * t40
    out[(0, 1)] = t23 * t26 + t39
    out[(1, 1)] = t10 * (-strength_theta * t28 - 2 * t11 + t32 + t33) + t23 * t24 * t25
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
    t4 = 1 / x
    t5 = strength_theta * x
    t6 = np.exp(t5)
    t7 = strength_theta * t6
    t8 = t6 + t7
    t9 = np.log(t8)
    t10 = t4 * t9
    t11 = stress_loc * t10
    t12 = np.exp(-t11)
    t13 = stress_scale * t10
    t14 = t13 + 1
    t15 = 1 / t14
    t16 = t12 * t15
    t17 = stress_loc * t16
    t18 = 1 / np.square(t14)
    t19 = t12 * t18
    t20 = stress_scale * t19
    t0 = np.exp(-strength_theta * stress_loc)
    t1 = strength_theta * stress_scale + 1
    t2 = 1 / t1
    t3 = t0 * t2
    t21 = -strength_theta * (-t17 - t20) + t3
    out[()] = np.log(t21)
    if order < 1:
        return out
    t22 = 1 / t21
    t23 = 1 / np.square(t1)
    t24 = t0 * t23
    t25 = t6 * x
    t26 = t25 + t5 * t6 + t6
    t27 = 1 / t8
    t28 = t27 * t4
    t29 = t26 * t28
    t30 = np.square(stress_loc)
    t31 = t16 * t30
    t32 = t29 * t31
    t33 = 2 * stress_loc
    t34 = np.square(stress_scale)
    t35 = 1 / stable.integer_power(t14, 3)
    t36 = t12 * t35
    t37 = 2 * t34 * t36
    t67 = strength_theta * (t20 * t29 * t33 + t29 * t37 + t32)
    t38 = stress_loc * t3 + stress_scale * t24 - t17 - t20 + t67
    t39 = -t38
    out[(0,)] = t22 * t39
    t40 = t11 * t16 + t13 * t19 - t16
    t41 = strength_theta * t3 + strength_theta * t40
    t42 = -t41
    out[(1,)] = t22 * t42
    t43 = 2 * t36
    t44 = t11 * t19 + t13 * t43 - t19
    t45 = strength_theta * t24 + strength_theta * t44
    t46 = -t45
    out[(2,)] = t22 * t46
    if order < 2:
        return out
    t47 = 1 / np.square(t21)
    t48 = t39 * t47
    t49 = 1 / stable.integer_power(t1, 3)
    t50 = 4 * t36
    t51 = np.square(x)
    t52 = 1 / t51
    t53 = 1 / np.square(t8)
    t54 = np.square(t26) * t52 * t53
    t55 = 6 * t12 / stable.integer_power(t14, 4)
    t56 = t28 * (2 * t25 + t51 * t6 + t51 * t7)
    t57 = t20 * t33
    t58 = t26 * t31
    t59 = -t26 * t4 * t53
    t60 = t26 * t59
    t72 = -stable.integer_power(stress_scale, 3) * t54 * t55
    t73 = -stable.integer_power(stress_loc, 3) * t16 * t54
    t74 = -6 * stress_loc * t34 * t36 * t54
    t75 = -3 * t20 * t30 * t54
    t76 = t31 * t56
    t77 = t37 * t56
    t78 = t37 * t60
    t79 = t56 * t57
    t71 = t57 * t60 + t58 * t59 + t72 + t73 + t74 + t75 + t76 + t77 + t78 + t79
    t70 = -strength_theta * t71
    t80 = 2 * stress_loc * stress_scale * t0 * t23
    t81 = -4 * stress_loc * t20 * t29
    t82 = 2 * t0 * t34 * t49
    t69 = t0 * t2 * t30 - t29 * t34 * t50 - 2 * t32 + t70 + t80 + t81 + t82
    t68 = t22 * t69
    out[(0, 0)] = t38 * t48 + t68
    t61 = t27 * t52 * t9
    t62 = t26 * t61
    t87 = 2 * stress_scale * t12 * t18 * t26 * t27 * t4
    t88 = 2 * stress_loc * t12 * t15 * t26 * t27 * t4
    t86 = -t37 * t62 - t57 * t62 - t58 * t61 + t87 + t88
    t85 = -strength_theta * t86
    t89 = strength_theta * stress_scale * t0 * t23
    t84 = strength_theta * stress_loc * t0 * t2 - t3 - t40 + t85 + t89
    t83 = t22 * t84
    out[(0, 1)] = t41 * t48 + t83
    t94 = 4 * stress_scale * t12 * t26 * t27 * t35 * t4
    t95 = 2 * stress_loc * t12 * t18 * t26 * t27 * t4
    t96 = -stress_loc * stress_scale * t50 * t62
    t93 = -t19 * t30 * t62 - t34 * t55 * t62 + t94 + t95 + t96
    t92 = -strength_theta * t93
    t97 = 2 * strength_theta * stress_scale * t0 * t49
    t91 = strength_theta * stress_loc * t0 * t23 - t24 - t44 + t92 + t97
    t90 = t22 * t91
    out[(0, 2)] = t45 * t48 + t90
    t63 = np.square(strength_theta)
    t64 = t52 * np.square(t9)
    t65 = t42 * t47
    t100 = -strength_theta * (2 * t12 * t15 * t4 * t9 - t17 * t64 - t20 * t64)
    t99 = t100 + t3 * t63
    t98 = t22 * t99
    out[(1, 1)] = t41 * t65 + t98
    t66 = stress_scale * t64
    t104 = -stress_loc * t19 * t64 + 2 * t12 * t18 * t4 * t9 - t43 * t66
    t103 = -strength_theta * t104
    t102 = t103 + t24 * t63
    t101 = t102 * t22
    out[(1, 2)] = t101 + t45 * t65
    t108 = 4 * t12 * t35 * t4 * t9 - t33 * t36 * t64 - t55 * t66
    t107 = -strength_theta * t108
    t106 = 2 * t0 * t49 * t63 + t107
    t105 = t106 * t22
    out[(2, 2)] = t105 + t45 * t46 * t47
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
    t5 = 1 / x
    t6 = strength_theta * x
    t7 = np.exp(t6)
    t8 = strength_theta * t7
    t9 = t7 + t8
    t10 = t5 * np.log(t9)
    t11 = stress_rate2 + t10
    t12 = 1 / np.square(t11)
    t13 = stress_rate2 * t12
    t14 = stress_rate1 + t10
    t15 = 1 / np.square(t14)
    t16 = stress_rate1 * t15
    t17 = stress_weight * t16
    t18 = stress_weight * t13
    t0 = strength_theta + stress_rate2
    t1 = 1 / t0
    t2 = stress_rate2 * t1
    t3 = strength_theta + stress_rate1
    t4 = 1 / t3
    t71 = -strength_theta * (-t13 - t17 + t18)
    t19 = stress_rate1 * stress_weight * t4 - stress_weight * t2 + t2 + t71
    out[()] = np.log(t19)
    if order < 1:
        return out
    t20 = 1 / t19
    t21 = -t13
    t22 = 1 / np.square(t3)
    t23 = stress_rate1 * t22
    t24 = stress_weight * t23
    t28 = t7 * x
    t29 = t28 + t6 * t7 + t7
    t30 = 1 / t9
    t31 = t30 * t5
    t32 = t29 * t31
    t25 = 1 / stable.integer_power(t11, 3)
    t26 = 2 * stress_rate2
    t27 = t25 * t26
    t33 = t27 * t32
    t34 = 1 / stable.integer_power(t14, 3)
    t35 = 2 * stress_rate1 * t34
    t36 = stress_weight * t35
    t37 = stress_weight * t27
    t38 = 1 / np.square(t0)
    t39 = stress_rate2 * t38
    t40 = -stress_rate2 * stress_weight * t38 + t39
    t72 = strength_theta * (t32 * t36 - t32 * t37 + t33)
    t41 = -t17 + t18 + t21 + t24 + t40 + t72
    t42 = -t41
    out[(0,)] = t20 * t42
    t43 = strength_theta * (-t16 - t21) - stress_rate1 * t4 + t2
    t44 = -t43
    out[(1,)] = t20 * t44
    t45 = -stress_weight * t15 + t36
    t46 = strength_theta * t45 - stress_weight * t4 + t24
    t47 = -t46
    out[(2,)] = t20 * t47
    t48 = stress_weight * t12
    t73 = strength_theta * (-t12 + t27 - t37 + t48)
    t49 = stress_weight * t1 - t1 + t40 + t73
    t50 = -t49
    out[(3,)] = t20 * t50
    if order < 2:
        return out
    t51 = 1 / np.square(t19)
    t52 = t42 * t51
    t53 = -2 * stress_rate1 * stress_weight / stable.integer_power(t3, 3)
    t54 = 6 * stress_rate2 / stable.integer_power(t11, 4)
    t55 = np.square(x)
    t56 = 1 / np.square(t9)
    t57 = np.square(t29) * t56 / t55
    t58 = 6 * stress_rate1 * stress_weight / stable.integer_power(t14, 4)
    t59 = stress_weight * t54
    t60 = t31 * (2 * t28 + t55 * t7 + t55 * t8)
    t61 = -np.square(t29) * t5 * t56
    t62 = 4 * t25
    t63 = 1 / stable.integer_power(t0, 3)
    t64 = -2 * stress_rate2 * t63 + stress_weight * t26 * t63
    t78 = -t37 * t60
    t79 = -t37 * t61
    t80 = -t54 * t57
    t81 = -t57 * t58
    t82 = t27 * t60
    t83 = t27 * t61
    t77 = t36 * t60 + t36 * t61 + t57 * t59 + t78 + t79 + t80 + t81 + t82 + t83
    t76 = -strength_theta * t77
    t84 = 4 * stress_rate2 * stress_weight * t25 * t29 * t30 * t5
    t85 = -4 * stress_rate1 * stress_weight * t32 * t34
    t75 = -stress_rate2 * t32 * t62 - t53 - t64 + t76 + t84 + t85
    t74 = t20 * t75
    out[(0, 0)] = t41 * t52 + t74
    t65 = -t39
    t86 = t20 * (-strength_theta * (t32 * t35 - t33) - t13 + t16 - t23 - t65)
    out[(0, 1)] = t43 * t52 + t86
    t66 = stress_weight * t22
    t89 = -strength_theta * (2 * stress_weight * t29 * t30 * t34 * t5 - t32 * t58)
    t88 = -t45 - t53 - t66 + t89
    t87 = t20 * t88
    out[(0, 2)] = t46 * t52 + t87
    t67 = 2 * t25 * t32
    t68 = -t12 + t27
    t92 = -strength_theta * (-stress_weight * t67 - t32 * t54 + t32 * t59 + t67)
    t91 = stress_weight * t38 + t37 - t38 - t48 - t64 - t68 + t92
    t90 = t20 * t91
    out[(0, 3)] = t49 * t52 + t90
    t69 = t44 * t51
    out[(1, 1)] = t43 * t69
    out[(1, 2)] = t20 * (-strength_theta * (-t15 + t35) - t23 + t4) + t46 * t69
    out[(1, 3)] = t20 * (strength_theta * t68 - t1 - t65) + t49 * t69
    t70 = t47 * t51
    t94 = -strength_theta * (4 * stress_weight * t34 - t58) - t53 - 2 * t66
    t93 = t20 * t94
    out[(2, 2)] = t46 * t70 + t93
    out[(2, 3)] = t49 * t70
    t97 = -strength_theta * (-stress_weight * t62 - t54 + t59 + t62)
    t96 = 2 * stress_weight * t38 - 2 * t38 - t64 + t97
    t95 = t20 * t96
    out[(3, 3)] = t49 * t50 * t51 + t95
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
    t0 = 1 / stress_scale
    t9 = strength_theta * x
    t10 = np.exp(t9)
    t11 = strength_theta * t10
    t12 = t10 + t11
    t8 = 1 / x
    t13 = t0 + t8 * np.log(t12)
    t14 = 1 / t13
    t15 = np.power(t13, -stress_shape)
    t3 = np.power(stress_scale, -stress_shape)
    t4 = np.exp(-special.gammaln(stress_shape))
    t5 = special.gamma(stress_shape)
    t6 = t3 * t4 * t5
    t16 = t15 * t6
    t17 = t14 * t16
    t18 = stress_shape * t17
    t19 = strength_theta * t18
    t1 = strength_theta + t0
    t2 = np.power(t1, -stress_shape)
    t7 = t2 * t6
    t20 = t19 + t7
    out[()] = np.log(t20)
    if order < 1:
        return out
    t21 = 1 / t20
    t22 = 1 / t1
    t23 = t22 * t7
    t24 = stress_shape * t23
    t25 = 1 / np.square(t13)
    t26 = t16 * t25
    t27 = strength_theta * t26
    t28 = 1 / t12
    t29 = t10 * x
    t30 = t10 * t9 + t10 + t29
    t31 = t28 * t30 * t8
    t32 = t27 * t31
    t33 = stress_shape * t32
    t34 = np.square(stress_shape)
    t35 = t32 * t34
    t36 = -stress_shape * t14 * t15 * t3 * t4 * t5 + t24 + t33 + t35
    t37 = -t36
    out[(0,)] = t21 * t37
    t38 = np.log(stress_scale)
    t39 = t38 * t7
    t40 = np.log(t1)
    t41 = t40 * t7
    t42 = t19 * t38
    t43 = np.log(t13)
    t44 = -strength_theta * t14 * t15 * t3 * t4 * t5 + t19 * t43 + t39 + t41 + t42
    t45 = -t44
    out[(1,)] = t21 * t45
    t46 = t0 * t7
    t47 = 1 / np.square(stress_scale)
    t48 = t26 * t47
    t49 = strength_theta * stress_shape * t48
    t50 = strength_theta * t34 * t48
    t51 = strength_theta * t17
    t52 = t0 * t34
    t53 = -stress_shape * t46 + t24 * t47 + t49 + t50 - t51 * t52
    out[(2,)] = t21 * t53
    if order < 2:
        return out
    t54 = 1 / np.square(t20)
    t55 = t37 * t54
    t56 = 1 / np.square(t1)
    t57 = 2 * stress_shape
    t58 = t26 * t31
    t59 = np.square(x)
    t60 = 1 / t59
    t61 = 1 / np.square(t12)
    t62 = np.square(t30)
    t63 = 1 / stable.integer_power(t13, 3)
    t64 = stable.integer_power(stress_shape, 3)
    t65 = stress_shape * t27
    t66 = t65 * t8
    t67 = t28 * (t10 * t59 + t11 * t59 + 2 * t29)
    t68 = t27 * t34
    t69 = t68 * t8
    t70 = -np.square(t30) * t61
    t96 = t4 * t5 * t60 * t61 * t62 * t63
    t95 = 2 * strength_theta * stress_shape * t15 * t3 * t96
    t97 = 3 * strength_theta * t15 * t3 * t34 * t4 * t5 * t60 * t61 * t62 * t63
    t98 = strength_theta * t15 * t3 * t4 * t5 * t60 * t61 * t62 * t63 * t64
    t99 = stress_shape * t2 * t3 * t4 * t5 * t56
    t100 = t2 * t3 * t34 * t4 * t5 * t56
    t101 = -2 * t34 * t58
    t102 = -t57 * t58
    t103 = -t66 * t67
    t104 = -t66 * t70
    t105 = -t67 * t69
    t106 = -t69 * t70
    t94 = t100 + t101 + t102 + t103 + t104 + t105 + t106 + t95 + t97 + t98 + t99
    t93 = t21 * t94
    out[(0, 0)] = t36 * t55 + t93
    t71 = stress_shape * t22
    t72 = t39 * t71
    t73 = t41 * t71
    t109 = -t18 * t38
    t110 = -t18 * t43
    t111 = -t32 * t57
    t112 = t33 * t38
    t113 = t33 * t43
    t114 = t35 * t38
    t115 = t35 * t43
    t116 = -t23
    t117 = -t32
    t118 = t115 + t116 + t117 + t17 + t72 + t73
    t108 = t109 + t110 + t111 + t112 + t113 + t114 + t118
    t107 = t108 * t21
    out[(0, 1)] = t107 + t44 * t55
    t74 = -t53
    t75 = t56 * t7
    t76 = stress_shape * t75
    t77 = t34 * t75
    t78 = t16 * t63
    t79 = t31 * t47
    t80 = strength_theta * t78 * t79
    t81 = strength_theta * t64
    t82 = 3 * t34
    t121 = strength_theta * t0 * t15 * t25 * t28 * t3 * t30 * t34 * t4 * t5 * t8
    t122 = strength_theta * t0 * t15 * t25 * t28 * t3 * t30 * t4 * t5 * t64 * t8
    t123 = stress_shape * t15 * t25 * t3 * t4 * t47 * t5
    t124 = t15 * t25 * t3 * t34 * t4 * t47 * t5
    t125 = t0 * t2 * t22 * t3 * t34 * t4 * t5
    t126 = -t78 * t79 * t81
    t127 = -t17 * t52
    t128 = -t47 * t76
    t129 = -t47 * t77
    t130 = -t57 * t80
    t131 = -t80 * t82
    t132 = t126 + t127 + t128 + t129 + t130 + t131
    t120 = t121 + t122 + t123 + t124 + t125 + t132
    t119 = t120 * t21
    out[(0, 2)] = t119 + t55 * t74
    t83 = np.square(t38)
    t84 = 2 * t51
    t85 = t45 * t54
    t135 = t19 * np.square(t43)
    t136 = np.square(t40) * t7
    t137 = 2 * t39 * t40
    t138 = 2 * t42 * t43
    t134 = t135 + t136 + t137 + t138 + t19 * t83 - t38 * t84 - t43 * t84 + t7 * t83
    t133 = t134 * t21
    out[(1, 1)] = t133 + t44 * t85
    t141 = 2 * strength_theta * stress_shape * t15 * t25 * t3 * t4 * t47 * t5
    t142 = strength_theta * t0 * t14 * t15 * t3 * t34 * t38 * t4 * t5
    t143 = strength_theta * t0 * t14 * t15 * t3 * t34 * t4 * t43 * t5
    t144 = strength_theta * t15 * t25 * t3 * t4 * t47 * t5
    t145 = stress_shape * t0 * t2 * t3 * t38 * t4 * t5
    t146 = stress_shape * t0 * t2 * t3 * t4 * t40 * t5
    t147 = t2 * t22 * t3 * t4 * t47 * t5
    t148 = -2 * t0 * t19
    t149 = -t38 * t49
    t150 = -t38 * t50
    t151 = -t43 * t49
    t152 = -t43 * t50
    t153 = -t47 * t72
    t154 = -t47 * t73
    t155 = -t46
    t156 = t148 + t149 + t150 + t151 + t152 + t153 + t154 + t155
    t140 = t141 + t142 + t143 + t144 + t145 + t146 + t147 + t156
    t139 = t140 * t21
    out[(1, 2)] = t139 + t74 * t85
    t86 = t47 * t7
    t87 = 1 / stable.integer_power(stress_scale, 4)
    t88 = 1 / stable.integer_power(stress_scale, 3)
    t89 = 2 * t88
    t90 = t78 * t87
    t91 = strength_theta * t90
    t92 = t47 * t51
    t159 = stress_shape * t86
    t160 = -t23 * t34 * t89
    t161 = -t26 * t81 * t89
    t162 = -4 * t68 * t88
    t163 = -t24 * t89
    t164 = -t65 * t89
    t165 = t34 * t86
    t166 = t34 * t92
    t167 = t57 * t91
    t168 = t64 * t92
    t169 = t76 * t87
    t170 = t77 * t87
    t171 = t81 * t90
    t172 = t82 * t91
    t173 = t166 + t167 + t168 + t169 + t170 + t171 + t172
    t158 = t159 + t160 + t161 + t162 + t163 + t164 + t165 + t173
    t157 = t158 * t21
    out[(2, 2)] = t157 + t53 * t54 * t74
    return out


def lindley_against_lindley(
    strength_theta: Real,
    stress_theta: Real,
    *,
    order: int = 0,
) -> Partials:
    """log R."""
    out: Partials = {}
    t0 = np.square(stress_theta)
    t10 = strength_theta * x
    t11 = np.exp(t10)
    t12 = strength_theta * t11
    t13 = t11 + t12
    t9 = 1 / x
    t14 = stress_theta + t9 * np.log(t13)
    t15 = 1 / np.square(t14)
    t16 = 1 / stable.integer_power(t14, 3)
    t3 = stress_theta + 1
    t4 = 1 / t3
    t17 = 2 * t4
    t18 = t16 * t17
    t19 = -t15 * t4 - t18
    t20 = t0 * t19
    t1 = strength_theta + stress_theta
    t2 = 1 / np.square(t1)
    t5 = t2 * t4
    t6 = 1 / t1
    t7 = t4 * t6
    t8 = t5 + t7
    t21 = -strength_theta * t20 + t0 * t8
    out[()] = np.log(t21)
    if order < 1:
        return out
    t22 = 1 / t21
    t23 = 1 / stable.integer_power(t1, 3)
    t24 = t17 * t23
    t25 = t24 + t5
    t26 = -t25
    t30 = t11 * x
    t31 = t10 * t11 + t11 + t30
    t32 = t9 / t13
    t33 = t31 * t32
    t27 = 1 / stable.integer_power(t14, 4)
    t28 = 6 * t4
    t29 = t27 * t28
    t34 = t29 * t33
    t35 = t18 * t33 + t34
    t36 = t0 * t35
    t37 = strength_theta * t36 - t0 * t26 + t20
    t38 = -t37
    out[(0,)] = t22 * t38
    t39 = 1 / np.square(t3)
    t40 = t2 * t39
    t41 = -t25 - t39 * t6 - t40
    t42 = 2 * stress_theta
    t43 = t19 * t42
    t44 = 2 * t39
    t45 = t16 * t44
    t46 = t15 * t39 + t18 + t29 + t45
    t47 = t0 * t46
    t65 = -2 * stress_theta * t8
    t48 = strength_theta * t43 + strength_theta * t47 - t0 * t41 + t65
    t49 = -t48
    out[(1,)] = t22 * t49
    if order < 2:
        return out
    t50 = 1 / np.square(t21)
    t51 = t38 * t50
    t52 = t24 + t28 / stable.integer_power(t1, 4)
    t53 = 24 * t4 / stable.integer_power(t14, 5)
    t54 = np.square(x)
    t55 = 1 / np.square(t13)
    t56 = np.square(t31) * t55 / t54
    t57 = t32 * (t11 * t54 + t12 * t54 + 2 * t30)
    t58 = -np.square(t31) * t55 * t9
    t59 = strength_theta * t0
    t69 = t18 * t57 + t18 * t58 - t29 * t56 + t29 * t57 + t29 * t58 - t53 * t56
    t68 = -t59 * t69
    t67 = t0 * t52 - 2 * t36 + t68
    t66 = t22 * t67
    out[(0, 0)] = t37 * t51 + t66
    t60 = t27 * t39
    t72 = -t59 * (-t33 * t45 - t33 * t53 - 6 * t33 * t60 - t34)
    t73 = t0 * (t23 * t44 + t40 + t52)
    t74 = -strength_theta * t35 * t42
    t71 = 2 * stress_theta * t26 - t43 - t47 + t72 + t73 + t74
    t70 = t22 * t71
    out[(0, 1)] = t48 * t51 + t70
    t61 = 4 * stress_theta
    t62 = 1 / stable.integer_power(t3, 3)
    t63 = 2 * t62
    t64 = 4 * t39
    t77 = -t59 * (-t15 * t63 - 4 * t16 * t62 - t16 * t64 - t29 - t53 - 12 * t60)
    t78 = t0 * (t2 * t63 + t23 * t64 + 2 * t40 + t52 + t6 * t63)
    t79 = -strength_theta * t46 * t61
    t80 = -2 * strength_theta * t19
    t76 = t41 * t61 + 2 * t5 + 2 * t7 + t77 + t78 + t79 + t80
    t75 = t22 * t76
    out[(1, 1)] = t48 * t49 * t50 + t75
    return out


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
}
