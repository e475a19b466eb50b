# Generated from templates/family.py.j2. Do not edit: run `make generate`.
"""Kernels of the ExponentialMixture family. Its parameters are the variables.

A kernel returns its partial derivatives up to `order`, keyed by the positions of the variables
differentiated in: () is the value and (0, 0, 1) a third derivative. Absent keys are zero.
"""

import numpy as np

from standby.generated.kernels import stable
from standby.generated.kernels.stable import Partials, Real

NAME = "ExponentialMixture"
PARAMETERS = ["weight", "rate1", "rate2"]
DOMAINS = ["unit", "positive", "positive"]
# The parameters that set the lower and the upper end of the support.
THRESHOLDS: list[list[str]] = [
    [],
    [],
]


def log_pdf(x: Real, weight: Real, rate1: Real, rate2: Real, *, order: int = 0) -> Partials:
    """The log density."""
    out: Partials = {}
    t0 = rate1 * x
    t1 = rate2 * x
    t2 = np.log1p(-weight)
    t56 = -t0 + np.log(rate1) + np.log(weight)
    t3 = stable.logaddexp(t56, -t1 + t2 + np.log(rate2))
    out[()] = t3
    if order < 1:
        return out
    t6 = 1 - weight
    t7 = 1 / t6
    t8 = np.exp(-t1 + t2 - t3)
    t9 = t7 * t8
    t10 = rate2 * t9
    t4 = np.exp(-t0 - t3)
    t5 = rate1 * t4
    t11 = -t10 + t5
    out[(0,)] = t11
    t12 = 1 / rate1
    t13 = t12 - x
    t14 = t13 * weight
    t15 = t14 * t5
    out[(1,)] = t15
    t16 = 1 / rate2
    t17 = t16 - x
    t18 = t17 * t8
    t19 = rate2 * t18
    out[(2,)] = t19
    if order < 2:
        return out
    t20 = 1 / np.square(t6)
    t21 = t20 * t8
    t22 = rate2 * t21
    t23 = -t11
    t24 = t23 * t5
    t25 = -t11 - t7
    t26 = t10 * t25
    t27 = t22 - t24 + t26
    out[(0, 0)] = -t27
    t28 = -t15 - x
    t29 = t28 * t5
    t30 = t10 * t15 + t29 + t4
    out[(0, 1)] = t30
    t31 = -t19 - x
    t32 = t10 * t31
    t33 = t19 * t5 + t32 + t9
    out[(0, 2)] = -t33
    t34 = t4 * weight
    t35 = t12 * t34
    t36 = t13 * t34
    t37 = t14 * t29
    t38 = -t35 + t36 + t37
    out[(1, 1)] = t38
    out[(1, 2)] = -t15 * t19
    t39 = t16 * t8
    t40 = t19 * t31
    t41 = t18 - t39 + t40
    out[(2, 2)] = t41
    if order < 3:
        return out
    t57 = -2 * rate2 * t8 / stable.integer_power(t6, 3)
    t58 = -t10 * (-t20 + t22 - t24 + t26)
    t59 = rate1 * np.square(t23) * t4
    t60 = -t10 * np.square(t25)
    out[(0, 0, 0)] = rate1 * t27 * t4 - 2 * t22 * t25 + t57 + t58 + t59 + t60
    t42 = -t30
    out[(0, 0, 1)] = -t10 * t42 + t15 * t22 + t15 * t26 + t23 * t4 + t24 * t28 + t42 * t5
    t61 = rate1 * t33 * t4
    out[(0, 0, 2)] = -t10 * t33 - t19 * t24 - t21 - t22 * t31 - t25 * t9 - t26 * t31 + t61
    t43 = 2 * t28
    t44 = np.square(t28) * t5
    t45 = 2 * t3
    t46 = np.square(rate1) * np.exp(-2 * t0 - t45)
    t47 = np.square(t13) * t46 * np.square(weight)
    t48 = -t38 * t5
    out[(0, 1, 1)] = -t10 * t35 + t10 * t36 + t10 * t37 - t10 * t47 + t4 * t43 + t44 + t48
    t49 = np.square(rate2)
    t50 = np.exp(-2 * t1 + 2 * t2 - t45)
    t51 = t49 * t50
    t62 = -t15 * t17 * t51 * t7
    out[(0, 1, 2)] = t14 * t19 * t46 + t15 * t32 + t15 * t9 - t19 * t29 - t19 * t4 + t62
    t52 = np.square(t17)
    t53 = 2 * t31
    t54 = np.square(t31)
    t55 = -t41
    t63 = rate1 * t4 * t49 * t50 * t52
    t64 = rate1 * t16 * t4 * t8
    out[(0, 2, 2)] = -t10 * t54 - t10 * t55 - t18 * t5 - t40 * t5 - t53 * t9 + t63 + t64
    out[(1, 1, 1)] = t14 * t44 + t14 * t48 - t35 * t43 + t36 * t43
    out[(1, 1, 2)] = t19 * t35 - t19 * t36 - t19 * t37 + t19 * t47
    out[(1, 2, 2)] = -t15 * t18 + t15 * t39 - t15 * t40 + t15 * t51 * t52
    out[(2, 2, 2)] = t18 * t53 + t19 * t54 + t19 * t55 - t39 * t53
    return out


def log_sf(x: Real, weight: Real, rate1: Real, rate2: Real, *, order: int = 0) -> Partials:
    """The log survival function."""
    out: Partials = {}
    t0 = rate1 * x
    t1 = rate2 * x
    t2 = np.log1p(-weight)
    t3 = t1 - t2
    t4 = stable.logaddexp(-t0 + np.log(weight), -t3)
    out[()] = t4
    if order < 1:
        return out
    t5 = np.exp(-t0 - t4)
    t6 = 1 - weight
    t7 = 1 / t6
    t8 = np.exp(-t3 - t4)
    t9 = t7 * t8
    t10 = t5 - t9
    out[(0,)] = t10
    t11 = weight * x
    t12 = t11 * t5
    out[(1,)] = -t12
    t13 = t8 * x
    out[(2,)] = -t13
    if order < 2:
        return out
    t14 = 1 / np.square(t6)
    t15 = t14 * t8
    t16 = -t10
    t17 = t16 * t5
    t18 = -t10 - t7
    t19 = t18 * t9
    t20 = t15 - t17 + t19
    out[(0, 0)] = -t20
    t21 = -x
    t22 = t12 + t21
    t23 = t12 * t9 - t22 * t5
    out[(0, 1)] = -t23
    t24 = t13 * t5
    t25 = t13 + t21
    t26 = t25 * t9
    t27 = t24 - t26
    out[(0, 2)] = t27
    t28 = t22 * t5
    t29 = t11 * t28
    out[(1, 1)] = -t29
    t30 = t5 * weight
    t31 = np.square(x)
    t32 = t31 * t8
    t33 = t30 * t32
    out[(1, 2)] = -t33
    out[(2, 2)] = -t13 * t25
    if order < 3:
        return out
    t46 = -2 * t8 / stable.integer_power(t6, 3)
    t47 = -t9 * (-t14 + t15 - t17 + t19)
    t48 = -np.square(t18) * t9
    out[(0, 0, 0)] = -2 * t15 * t18 + np.square(t16) * t5 + t20 * t5 + t46 + t47 + t48
    out[(0, 0, 1)] = -t12 * t19 - t14 * t24 * weight + t16 * t22 * t5 + t23 * t5 - t23 * t9
    t34 = -t27
    out[(0, 0, 2)] = -t15 * t25 + t16 * t5 * t8 * x - t19 * t25 + t34 * t5 - t34 * t9
    t35 = np.square(t22)
    t36 = 2 * t4
    t37 = np.exp(-2 * t0 - t36)
    t38 = np.square(weight)
    t39 = t31 * t38
    out[(0, 1, 1)] = t22 * t37 * weight * x - t29 * t9 + t35 * t5 - t37 * t39 * t9
    t40 = t32 * weight
    t41 = np.exp(-2 * t1 + 2 * t2 - t36)
    t42 = t31 * t41
    t43 = t42 * t5
    out[(0, 1, 2)] = -t12 * t26 + t13 * t28 + t37 * t40 - t43 * t7 * weight
    t44 = np.square(t25)
    out[(0, 2, 2)] = t24 * t25 - t25 * t41 * t7 * x + t43 - t44 * t9
    out[(1, 1, 1)] = -t11 * t35 * t5 - t22 * t37 * t39
    t45 = stable.integer_power(x, 3)
    out[(1, 1, 2)] = -t28 * t40 - t37 * t38 * t45 * t8
    out[(1, 2, 2)] = -t25 * t33 - t30 * t41 * t45
    out[(2, 2, 2)] = -t13 * t44 - t25 * t42
    return out


def log_cdf(x: Real, weight: Real, rate1: Real, rate2: Real, *, order: int = 0) -> Partials:
    """The log distribution function, precise where it is small."""
    out: Partials = {}
    t0 = rate1 * x
    t1 = -t0
    t2 = np.expm1(t1)
    t3 = 1 - weight
    t4 = rate2 * x
    t5 = -t4
    t6 = np.expm1(t5)
    t7 = -t2 * weight - t3 * t6
    out[()] = np.log(t7)
    if order < 1:
        return out
    t10 = 1 / t7
    t8 = t2 - t6
    t9 = -t8
    out[(0,)] = t10 * t9
    t11 = np.exp(t1)
    t12 = t10 * x
    out[(1,)] = t11 * t12 * weight
    t13 = np.exp(t5)
    t14 = t12 * t13
    out[(2,)] = t14 * t3
    if order < 2:
        return out
    t15 = 1 / np.square(t7)
    t16 = t8 * t9
    out[(0, 0)] = t15 * t16
    t17 = t15 * x
    t18 = t11 * t17 * t9
    out[(0, 1)] = t10 * t11 * x - t18 * weight
    t19 = t13 * t17
    out[(0, 2)] = -t14 - t19 * t3 * t9
    t20 = np.square(x)
    t21 = t10 * t20
    t22 = t11 * t21
    t23 = t15 * t20
    t24 = np.exp(-2 * t0)
    t25 = t24 * np.square(weight)
    out[(1, 1)] = -t22 * weight - t23 * t25
    t26 = t13 * t3
    t27 = t11 * weight
    t28 = t23 * t27
    out[(1, 2)] = -t26 * t28
    t29 = t13 * t21
    t30 = np.square(t3)
    t31 = np.exp(-2 * t4)
    t32 = t23 * t31
    out[(2, 2)] = -t29 * t3 - t30 * t32
    if order < 3:
        return out
    t33 = 1 / stable.integer_power(t7, 3)
    t34 = t16 * t33
    out[(0, 0, 0)] = t34 * (2 * t2 - 2 * t6)
    t35 = 2 * t34 * x
    out[(0, 0, 1)] = t11 * t15 * t8 * x - t18 - t27 * t35
    out[(0, 0, 2)] = t13 * t15 * t9 * x - t19 * t8 - t26 * t35
    t36 = 2 * t33
    t37 = t20 * t36 * t9
    out[(0, 1, 1)] = -t22 - 2 * t23 * t24 * weight + t25 * t37 + t28 * t9
    t38 = t23 * t26
    t39 = t26 * t27
    out[(0, 1, 2)] = -t11 * t38 + t13 * t28 + t37 * t39
    t40 = t30 * t31
    out[(0, 2, 2)] = t29 + 2 * t3 * t32 + t37 * t40 + t38 * t9
    t41 = stable.integer_power(x, 3)
    t42 = t10 * t41
    t43 = t15 * t41
    t44 = 3 * t43
    t45 = t36 * t41
    t47 = t45 * stable.integer_power(weight, 3) * np.exp(-3 * t0)
    out[(1, 1, 1)] = t25 * t44 + t27 * t42 + t47
    t46 = t39 * t43
    out[(1, 1, 2)] = t25 * t26 * t45 + t46
    out[(1, 2, 2)] = t27 * t40 * t45 + t46
    t48 = stable.integer_power(t3, 3) * t45 * np.exp(-3 * t4)
    out[(2, 2, 2)] = t26 * t42 + t40 * t44 + t48
    return out


def log_likelihood(x: Real, weight: Real, rate1: Real, rate2: Real, *, order: int = 0) -> Partials:
    """The log-likelihood, score, Hessian and L_ijk of samples on the last axis."""
    out: Partials = {}
    t0 = rate1 * x
    t1 = rate2 * x
    t2 = np.log1p(-weight)
    t80 = -t0 + np.log(rate1) + np.log(weight)
    t3 = stable.logaddexp(t80, -t1 + t2 + np.log(rate2))
    out[()] = stable.total(t3)
    if order < 1:
        return out
    t6 = 1 - weight
    t7 = 1 / t6
    t8 = np.exp(-t1 + t2 - t3)
    t9 = stable.total(t8)
    t10 = t7 * t9
    t4 = np.exp(-t0 - t3)
    t5 = stable.total(t4)
    out[(0,)] = rate1 * t5 - rate2 * t10
    t11 = 1 / rate1
    t12 = t11 - x
    t13 = t12 * t4
    t14 = weight * stable.total(t13)
    out[(1,)] = rate1 * t14
    t15 = 1 / rate2
    t16 = t15 - x
    t17 = t16 * t8
    t18 = stable.total(t17)
    out[(2,)] = rate2 * t18
    if order < 2:
        return out
    t19 = 1 / np.square(t6)
    t20 = t19 * t9
    t21 = rate1 * t4
    t22 = -rate2 * t7 * t8 + t21
    t23 = -t22
    t24 = t23 * t4
    t25 = stable.total(t24)
    t26 = -t22 - t7
    t27 = t26 * t8
    t28 = stable.total(t27)
    t29 = t28 * t7
    out[(0, 0)] = rate1 * t25 - rate2 * t20 - rate2 * t29
    t30 = t13 * weight
    t31 = rate1 * t30
    t32 = -t31 - x
    t33 = t32 * t4
    t34 = stable.total(t33)
    t35 = rate2 * t7
    t36 = t13 * t8
    t37 = stable.total(t36)
    t38 = rate1 * weight
    t39 = t37 * t38
    out[(0, 1)] = rate1 * t34 + t35 * t39 + t5
    t40 = t17 * t4
    t41 = stable.total(t40)
    t42 = rate2 * t41
    t43 = rate2 * t17
    t44 = -t43 - x
    t45 = t44 * t8
    t46 = stable.total(t45)
    out[(0, 2)] = -rate1 * t42 - t10 - t35 * t46
    t47 = t11 * weight
    t48 = t13 * t32
    t49 = weight * stable.total(t48)
    out[(1, 1)] = rate1 * t49 + t14 - t47 * t5
    t50 = rate1 * rate2
    t51 = stable.total_of_product(t13, t17)
    t52 = t51 * weight
    out[(1, 2)] = -t50 * t52
    t53 = t17 * t44
    t54 = stable.total(t53)
    out[(2, 2)] = rate2 * t54 - t15 * t9 + t18
    if order < 3:
        return out
    t55 = rate2 * t19
    t56 = t21 * t23
    t83 = t8 * (rate2 * t19 * t8 + rate2 * t26 * t7 * t8 - t19 - t56)
    t82 = stable.total(t83)
    t81 = -t35 * t82
    t84 = rate1 * stable.total_of_product(t4, t27 * t35 + t55 * t8 - t56)
    t85 = rate1 * stable.total_of_product(t4, np.square(t23))
    t86 = -t35 * stable.total_of_product(t8, np.square(t26))
    t87 = -2 * rate2 * t9 / stable.integer_power(t6, 3)
    out[(0, 0, 0)] = -2 * t28 * t55 + t81 + t84 + t85 + t86 + t87
    t57 = t35 * t38
    t58 = t7 * t8
    t59 = -rate2 * t31 * t58 - t21 * t32 - t4
    t88 = rate1 * stable.total_of_product(t24, t32)
    t89 = rate1 * stable.total_of_product(t4, t59)
    t90 = t57 * stable.total_of_product(t13, t27)
    t91 = -t35 * stable.total_of_product(t59, t8)
    out[(0, 0, 1)] = t25 + t39 * t55 + t88 + t89 + t90 + t91
    t60 = t21 * t43 + t35 * t45 + t58
    t92 = rate1 * stable.total_of_product(t4, t60)
    t93 = -t35 * stable.total_of_product(t27, t44)
    t94 = -t50 * stable.total_of_product(t17, t24)
    t95 = -t35 * stable.total_of_product(t60, t8)
    out[(0, 0, 2)] = -t20 - t29 - t46 * t55 + t92 + t93 + t94 + t95
    t61 = 2 * t34
    t62 = stable.total_of_product(t4, t8)
    t63 = np.square(t32)
    t64 = t37 * weight
    t65 = np.square(rate1)
    t66 = np.square(weight)
    t67 = 2 * t3
    t68 = np.exp(-2 * t0 - t67)
    t69 = np.square(t12) * t68
    t70 = t11 * t4 * weight - t30 - t38 * t48
    t96 = -t35 * t65 * t66 * stable.total_of_product(t69, t8)
    t97 = rate1 * stable.total_of_product(t4, t63)
    t98 = rate1 * stable.total_of_product(t4, t70)
    t99 = t57 * stable.total_of_product(t32, t36)
    out[(0, 1, 1)] = -t35 * t47 * t62 + t35 * t64 + t61 + t96 + t97 + t98 + t99
    t71 = rate2 * t65
    t72 = np.exp(-2 * t1 + 2 * t2 - t67)
    t73 = np.square(rate2)
    t74 = rate1 * t73 * weight
    t100 = t71 * weight * stable.total_of_product(t12, t17 * t68)
    t101 = -t7 * t74 * stable.total_of_product(t13, t16 * t72)
    t102 = -t50 * stable.total_of_product(t17, t33)
    t103 = t57 * stable.total_of_product(t13, t45)
    out[(0, 1, 2)] = t100 + t101 + t102 + t103 + t39 * t7 - t42
    t75 = np.square(t16) * t72
    t76 = 2 * t46
    t77 = np.square(t44)
    t78 = t15 * t8 - t17 - t43 * t44
    t104 = rate1 * t73 * stable.total_of_product(t4, t75)
    t105 = -t50 * stable.total_of_product(t40, t44)
    t106 = -t35 * stable.total_of_product(t77, t8)
    t107 = -t35 * stable.total_of_product(t78, t8)
    out[(0, 2, 2)] = rate1 * t15 * t62 - rate1 * t41 + t104 + t105 + t106 + t107 - t7 * t76
    t108 = t38 * stable.total_of_product(t13, t63)
    out[(1, 1, 1)] = t108 + t38 * stable.total_of_product(t13, t70) - t47 * t61 + 2 * t49
    t79 = t50 * weight
    t109 = t66 * t71 * stable.total_of_product(t17, t69)
    t110 = -t79 * stable.total_of_product(t17, t48)
    out[(1, 1, 2)] = -rate2 * t52 + t109 + t110 + t42 * t47
    t111 = -t79 * stable.total_of_product(t13, t53)
    t112 = t74 * stable.total_of_product(t13, t75)
    out[(1, 2, 2)] = rate1 * t15 * t64 + t111 + t112 - t38 * t51
    t113 = rate2 * stable.total_of_product(t17, t77)
    out[(2, 2, 2)] = rate2 * stable.total_of_product(t17, t78) + t113 - t15 * t76 + 2 * t54
    return out


def support(weight: Real, rate1: Real, rate2: Real) -> tuple[Real, Real]:
    """The lower and the upper end of the support."""
    return 0, np.inf


def starts(sample: stable.Summary) -> list[list[Real]]:
    """Rough estimates of the parameters, from which to seek the maximum likelihood."""
    return [
        [
            1 / 25,
            9 / 25 / sample.mean,
            27 / 25 / sample.mean,
        ],
        [
            1 / 4,
            1 / 2 / sample.mean,
            3 / 2 / sample.mean,
        ],
        [
            1 / 2,
            2 / 3 / sample.mean,
            2 / sample.mean,
        ],
        [
            3 / 4,
            5 / 6 / sample.mean,
            5 / 2 / sample.mean,
        ],
        [
            24 / 25,
            73 / 75 / sample.mean,
            73 / 25 / sample.mean,
        ],
        [
            1 / 25,
            11 / 125 / sample.mean,
            44 / 25 / sample.mean,
        ],
        [
            1 / 4,
            23 / 80 / sample.mean,
            23 / 4 / sample.mean,
        ],
        [
            1 / 2,
            21 / 40 / sample.mean,
            21 / 2 / sample.mean,
        ],
        [
            3 / 4,
            61 / 80 / sample.mean,
            61 / 4 / sample.mean,
        ],
        [
            24 / 25,
            481 / 500 / sample.mean,
            481 / 25 / sample.mean,
        ],
        [
            1 / 25,
            131 / 3125 / sample.mean,
            524 / 25 / sample.mean,
        ],
        [
            1 / 4,
            503 / 2000 / sample.mean,
            503 / 4 / sample.mean,
        ],
        [
            1 / 2,
            501 / 1000 / sample.mean,
            501 / 2 / sample.mean,
        ],
        [
            3 / 4,
            1501 / 2000 / sample.mean,
            1501 / 4 / sample.mean,
        ],
        [
            24 / 25,
            12001 / 12500 / sample.mean,
            12001 / 25 / sample.mean,
        ],
        [
            1 / 25,
            29 / 5 / sample.mean,
            29 / 30 / sample.mean,
        ],
        [
            1 / 4,
            19 / 4 / sample.mean,
            19 / 24 / sample.mean,
        ],
        [
            1 / 2,
            7 / 2 / sample.mean,
            7 / 12 / sample.mean,
        ],
        [
            3 / 4,
            9 / 4 / sample.mean,
            3 / 8 / sample.mean,
        ],
        [
            24 / 25,
            6 / 5 / sample.mean,
            1 / 5 / sample.mean,
        ],
        [
            1 / 25,
            1921 / 25 / sample.mean,
            1921 / 2000 / sample.mean,
        ],
        [
            1 / 4,
            241 / 4 / sample.mean,
            241 / 320 / sample.mean,
        ],
        [
            1 / 2,
            81 / 2 / sample.mean,
            81 / 160 / sample.mean,
        ],
        [
            3 / 4,
            83 / 4 / sample.mean,
            83 / 320 / sample.mean,
        ],
        [
            24 / 25,
            104 / 25 / sample.mean,
            13 / 250 / sample.mean,
        ],
    ]
