"""Draw a crossing from its seed, put it to the product in two ways, and judge the answers."""

import re
import warnings
from functools import cached_property

import numpy as np
from scipy import special

import standby as sb
from tests.crossings import oracle
from tests.crossings.features import (
    DESIGNS,
    FAMILIES,
    METHODS,
    QUANTITIES,
    SCHEMES,
    SIMULATED,
    SLOW_METHODS,
    STRESSES,
    STRUCTURES,
)

#: On the scale of a quantity: the oracle's error at a kink, and that of a search for a limit.
VALUE, LIMIT = 2e-4, 0.01
#: A share of a standard error over which any scale is straight.
_STEP = 1e-3
#: In the log-likelihood.
HEIGHT = 1e-4
#: Beyond these log odds, float64 has too few digits of the distance from R to 1.
SATURATED = 22
#: A peak that is this far from the truth, or this vague, may be a ridge that the oracle gave up on.
FAR, VAGUE = 4.0, 10.0


class Fault(Exception):
    """Its first argument is the kind, by which faults are counted."""


def require(holds, kind, *figures):
    if not holds:
        raise Fault(kind, *figures)


class Case:
    """A model, data and a question. Parameters are coordinates v, which are free of the unit."""

    def __init__(self, seed):
        self.seed, rng = seed, np.random.default_rng(seed)
        self.names = []

        def pick(table, plain=None, suits=lambda each: True):
            """`plain` is drawn half of the time."""
            names = [name for name, each in table.items() if suits(each)]
            names += [plain] * (len(names) - 2) * (plain is not None)
            self.names.append(name := names[rng.integers(len(names))])
            return table[name]

        self.family = pick(FAMILIES)
        self.is_positive = self.family.is_positive
        self.structure = pick(STRUCTURES, suits=lambda x: self.is_positive or not x.needs_positive)
        self.of_systems = pick({"data on members": False, "data on systems": True})
        self.design = pick(
            DESIGNS, "alike", lambda x: not (x.integrates and self.structure.integrates)
        )
        self.stress, self.scheme = pick(STRESSES, "fixed"), pick(SCHEMES)
        self.quantity, chance = pick(QUANTITIES), rng.random()
        is_quick = not (self.structure.integrates or self.design.integrates)
        methods = SLOW_METHODS if chance < 0.05 and is_quick else METHODS
        self.refusals = pick(methods) if chance < 0.6 else pick({None: None})
        self.method, self.names[-1] = self.names[-1], self.names[-1] or "default"
        #: Whether `Auto` is asked too, with this family among its candidates.
        self.has_auto = chance > 0.94 and is_quick and self.names[0] not in ("mixture", "a user's")
        self.bound = pick({each: each for each in ("two-sided", "lower", "upper")})
        self.size, self.units = int(rng.choice([8, 12, 24, 60])), 10 ** rng.uniform(-6, 9, 2)
        self.spelling, self.risk = int(rng.integers(60)), 10 ** rng.uniform(-3, -0.5)
        self.groups = self.family.parameters, self.design.parameters(self.is_positive)
        self.groups += (self.stress.parameters,)
        self.kinds = {name: each[0] for group in self.groups for name, each in group.items()}
        self.truth = np.array(
            [rng.uniform(*x[1:]) for group in self.groups for x in group.values()]
        )
        self._rng = rng

    def __str__(self):
        return f"{', '.join(self.names)}, n = {self.size}" + ", with Auto" * self.has_auto

    # The oracle works in a unit of 1. The stress's parameters are in units of the typical load.

    def split(self, values):
        values = iter(values)
        return [[next(values) for _ in group] for group in self.groups]

    def scales(self, unit):
        return [unit * (self.load if name in self.stress.parameters else 1) for name in self.kinds]

    def values(self, v):
        kinds = zip(self.kinds.values(), v, self.scales(1.0), strict=True)
        return self.split(kind.value(each, scale) for kind, each, scale in kinds)

    def given(self, own):
        """The law of what is measured, as a function of a design's effects."""
        law = self.family.law(1.0, *own)
        law = self.structure.law(law, self.typical) if self.of_systems else law
        if self.is_positive:
            return lambda effect: oracle.moved(law, np.exp(effect))
        return lambda effect: oracle.moved(law, shift=effect)

    def strength(self, v):
        own, of_design, _ = self.values(v)
        law = self.design.in_use(self.given(own), *of_design)
        return law if self.of_systems else self.structure.law(law, self.typical)

    def draw(self):
        """Give it its load and its data."""
        rng, self.load = self._rng, 1.0
        own, of_design, _ = self.values(self.truth)
        self.typical = oracle.quantile(self.family.law(1.0, *own), 0.5, 1.0)
        self.load = max(oracle.quantile(self.strength(self.truth), self.risk, 1.0), 1e-3)
        law, grid = self.given(own)(0.0), np.sinh(np.linspace(-14, 14, 2801)) * 1e-3
        levels, effects = law.cdf(grid), self.design.effects(rng, self.size, *of_design)

        def at(p):
            return np.interp(p, levels, grid)

        p = rng.uniform(0.001, 0.999, self.size)
        moved = at(p) * np.exp(-effects) if self.is_positive else at(p) - effects
        p = np.clip(law.cdf(2 * at(p) - moved), 0.001, 0.999)
        self.rows = self.scheme(at, p, rng)
        self.loads = self.stresses(self.truth, rng.standard_normal(10))

    def stresses(self, v, scores):
        return self.stress.values(self.load, scores, *self.values(v)[2])

    def height(self, v):
        own, of_design, of_stress = self.values(v)
        found = self.design.log_likelihood(self.given(own), self.rows, *of_design)
        if of_stress:
            found += np.log(self.stress.law(*of_stress).pdf(self.loads)).sum()
        return found

    def scaled(self, v, nodes=145):
        """The quantity on its scale."""
        scores = np.linspace(-9, 9, nodes)

        def over_stress(tail, side):
            found = tail(self.stresses(v, scores))
            if rho := self.stress.rho:
                score = special.ndtri(np.clip(found, 0, 1)) + side * rho * scores
                found = special.ndtr(score / np.sqrt(1 - rho**2))
            return oracle.normal_mean(found, scores) if len(found) > 1 else found[0]

        return self.quantity.value(self.strength(v), over_stress, 1.0)

    @cached_property
    def peak(self):
        """The oracle's own point and height."""
        return oracle.climb(self.height, self.truth)

    def has_clear_peak(self):
        v, _ = self.peak
        curvature = oracle.curvature(self.height, v)
        if np.abs(v - self.truth).max() > FAR or not np.isfinite(curvature).all():
            return False
        sizes, ways = np.linalg.eigh(curvature)
        if sizes[0] < VAGUE**-2:
            return False
        # A ridge may bend, so it is sought again on each side, with the flattest coordinate held.
        held = np.abs(ways[:, 0]).argmax()
        for there in v[held] - 0.5, v[held] + 0.5:
            _, height = oracle.climb(
                lambda w, x=there: self.height(w) - 1e3 * (w[held] - x) ** 2, v
            )
            if height > self.peak[1] - HEIGHT:
                return False
        return True


class Answer:
    """What the product says. Its twin has another unit and spelling, and repeats counted rows."""

    def __init__(self, case, is_twin, is_auto=False):
        self.is_auto = is_auto
        self.case, self.is_twin, self.unit = case, is_twin, case.units[int(is_twin)]
        self.fit = self.estimate = self.refusal = None
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", sb.StandbyWarning)
            try:
                self._ask()
            except (sb.InputError, sb.EstimationError) as error:
                self.refusal = str(error)

    def spelt(self, spellings):
        return spellings[(self.case.spelling + self.is_twin) % len(spellings)]

    def model(self):
        case, unit = self.case, self.unit
        own, of_design, of_stress = case.split(map(sb.Unknown, case.kinds))
        block, whole = (
            case.family.block(unit, *own, name="part"),
            self.spelt(case.structure.spellings),
        )
        if self.is_auto:
            other = sb.Lognormal() if case.is_positive else sb.Normal()
            block = sb.Auto(type(block)(), other, name="part")
        if case.of_systems:
            block = case.design.block(
                whole(block, case.typical * unit), case.is_positive, *of_design
            )
        else:
            block = whole(
                case.design.block(block, case.is_positive, *of_design), case.typical * unit
            )
        stress = self.spelt(case.stress.spellings)(case.load * unit, *of_stress)
        copula = sb.GaussianCopula(case.stress.rho) if case.stress.rho else None
        return sb.StressStrength(block, stress, copula=copula)

    def sample(self):
        case, (low, high, counts, entry) = self.case, self.case.rows
        rows = np.repeat(np.arange(case.size), counts if self.is_twin else 1)

        def taken(column):
            return (
                {k: taken(x) for k, x in column.items()} if type(column) is dict else column[rows]
            )

        return sb.Sample(
            low[rows] * self.unit,
            high[rows] * self.unit,
            counts=None if self.is_twin else counts,
            entry=entry[rows] * self.unit if np.isfinite(entry).any() else None,
            **taken(case.design.labels(case.size)),
        )

    def _ask(self):
        case = self.case
        role = "system" if case.of_systems else "measured" if case.groups[1] else "part"
        loads = {"stress": case.loads * self.unit} if case.stress.parameters else {}
        self.fit = self.model().fit(**{role: self.sample()}, **loads)
        self.params, (name, *first) = self.fit.params, case.quantity.call
        fit = self.fit.at(case.design.at) if case.design.at else self.fit
        options = {"interval": case.method, "bound": case.bound, **SIMULATED.get(case.method, {})}
        self.estimate = getattr(fit, name)(*first, **options)

    def coordinates(self, params):
        kinds = zip(self.case.kinds.items(), self.case.scales(self.unit), strict=True)
        return np.array([kind.coordinate(params.get(name, np.nan), u) for (name, kind), u in kinds])

    @property
    def v(self):
        return self.coordinates(self.params)

    def ends_higher(self, refusal):
        """Whether the point that a refusal names beats the oracle's peak, which is only local."""
        named = {k: float(x) for k, x in re.findall(r"(\w+) = ([-+\d.e]+)[,)]", refusal)}
        v, (peak, height) = self.coordinates(named), self.case.peak
        return self.case.height(np.where(np.isnan(v), peak, v)) > height + HEIGHT

    @property
    def height(self):
        """The log-likelihood in a unit of 1."""
        low, high, counts, _ = self.case.rows
        measured = counts[low == high].sum() + len(self.case.loads) * bool(self.case.groups[2])
        return self.fit.log_likelihood + measured * np.log(self.unit)

    @property
    def scaled(self):
        """The lower limit, the estimate and the upper limit, on the quantity's scale."""
        found = np.array([self.estimate.low, self.estimate.value, self.estimate.high])
        return np.clip(self.case.quantity.scale(found, self.unit), -SATURATED, SATURATED)


def judge(case, answer, twin, auto=None):
    """The outcome, unless it is a `Fault`."""
    if answer.fit is None or twin.fit is None:
        refusal = (refused := answer if answer.fit is None else twin).refusal
        if re.search(UNSUITED, refusal):
            return "refused: a pairing with no meaning"
        require(
            refused.ends_higher(refusal) or not case.has_clear_peak(),
            "refused a clear peak",
            refusal,
        )
        require(answer.fit is twin.fit, "only one twin has a fit", refusal)
        return "refused: no clear peak"
    _check_peak(case, answer)
    require(abs(answer.height - twin.height) < HEIGHT, "twins differ in height", twin.height)
    if refusal := answer.refusal or twin.refusal:
        is_true = case.refusals and re.search(case.refusals, refusal)
        require(is_true or re.search(NO_PEAK, refusal), "refused an interval", refusal)
        require(answer.refusal and twin.refusal, "only one twin has an interval", refusal)
        return "refused: an interval that does not suit"
    _check_estimate(case, answer)
    _check_twins(case, answer, twin)
    is_nested = case.quantity.integrates or case.stress is not STRESSES["fixed"]
    method = answer.estimate.interval
    if auto:
        _check_auto(answer, auto)
    if not (is_nested and (case.structure.integrates or case.design.integrates)):
        if method in ("profile", "widened profile"):
            _check_profile(case, answer)
        elif method == "wald":
            _check_wald(case, answer)
    return "right, by the last resort" if "logit" in method and not case.method else "right"


#: The refusals of pairings that the manual rules out, and of intervals where nothing failed.
UNSUITED = "has an end that each batch would move|Put Batched outermost"
NO_PEAK = "needs a peak of the likelihood"


def _check_peak(case, answer):
    there = case.height(answer.v)
    # Where the oracle's densities underflow it has no opinion.
    if np.isfinite(there):
        require(abs(there - answer.height) < HEIGHT, "wrong log-likelihood", answer.height, there)
    require(case.peak[1] < answer.height + HEIGHT, "missed the peak", answer.height, *case.peak)


def _check_estimate(case, answer):
    found = answer.estimate
    # These allow for its bias, and may leave it out at a threshold or with a warning.
    may_stray = found.interval in ("posterior", "bca") and found.low < found.high
    may_stray &= found.doubtful or not answer.fit._solution.regularity.smooth.all()
    require(may_stray or found.low <= found.value <= found.high, "limits out of order", str(found))
    # At a kink in a far tail the oracle needs many more nodes.
    for nodes in 2305, 36865:
        want = np.clip(case.scaled(answer.v, nodes), -SATURATED, SATURATED)
        if not abs(answer.scaled[1] - want) > VALUE:
            return
    raise Fault("wrong value", answer.scaled[1], want)


def _check_twins(case, answer, twin):
    both = str(answer.estimate), str(twin.estimate)
    # A Wald limit may lie outside the range, and is then NaN on the scale.
    gaps = np.nan_to_num(np.abs(answer.scaled - twin.scaled))
    width = np.nanmax(np.abs(answer.scaled - answer.scaled[1])[_closed(case)], initial=0)
    require(gaps[1] < VALUE * (1 + width), "twins differ in value", *both)
    if case.method not in SIMULATED:
        require(gaps.max() < VALUE + LIMIT * width, "twins differ in a limit", *both)


def _check_auto(answer, auto):
    """The envelope holds the interval of every family that it keeps."""
    require(not auto.refusal, "Auto refused", auto.refusal)
    own = auto.fit.candidates[type(answer.case.family.block(1, name=None)).__name__]
    if own.kept:
        gaps = np.nan_to_num(auto.scaled - answer.scaled)[[0, 2]] * [-1, 1]
        require(gaps.min() > -LIMIT, "Auto too narrow", auto.estimate, answer.estimate)


def _check_wald(case, answer):
    """The standard error is that of the delta method, by differences. An edge has none."""
    v, found = answer.v, answer.estimate
    if np.abs(answer.scaled[1]) == SATURATED or not (v.all() and case.has_clear_peak()):
        return
    slope = oracle.slope(lambda v: case.scaled(v, nodes=2305), v)
    want = np.sqrt(slope @ np.linalg.solve(oracle.curvature(case.height, v), slope))
    ends = case.quantity.scale(found.value + np.array([-1, 1]) * _STEP * found.se, answer.unit)
    se = np.ptp(ends) / (2 * _STEP)
    require(not abs(se - want) > LIMIT * want + VALUE, "wrong standard error", se, want)


def _closed(case):
    return {"two-sided": [0, 2], "lower": [0], "upper": [2]}[case.bound]


def _check_profile(case, answer):
    """The likeliest point just past a limit has fallen a little farther than the limit allows."""
    score = special.ndtri(0.975 if case.bound == "two-sided" else 0.95)
    if answer.estimate.interval == "widened profile":
        score = np.sqrt(-2 * special.log_ndtr(-score))
    start, estimate = np.where(answer.v == 0, 0.02, answer.v), answer.scaled[1]
    for limit in answer.scaled[_closed(case)]:
        width = limit - estimate
        if abs(limit) == SATURATED or abs(width) < VALUE / LIMIT:
            continue

        def past(v, limit=limit, width=width):
            return (case.scaled(v) - limit) / width

        v = start
        for stiffness in 5, 300:
            v, _ = oracle.climb(
                lambda v, k=stiffness: case.height(v) - k * (past(v) - 2 * LIMIT) ** 2, v
            )
        root = np.sqrt(2 * (answer.height - case.height(v)))
        require(not (past(v) > LIMIT and root < score), "profile too narrow", past(v), root)
        require(not (past(v) < 2 * LIMIT and root > 1.1 * score), "profile too wide", past(v), root)
