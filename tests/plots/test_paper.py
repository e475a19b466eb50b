import numpy as np
import pytest
from scipy import special, stats

import standby as sb
from standby import plots
from tests.plots.test_plots import Figure, legend, line

X = 100 * np.random.default_rng(1).weibull(6, 20)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def on_page(ax, x, percents):
    """Places as shares of the axes."""
    return (ax.transScale + ax.transLimits).transform(np.column_stack([x, percents]))


def band(ax):
    return next(each for each in ax.collections if "band" in each.get_label())


@pytest.mark.parametrize(
    ("family", "standard", "scale", "unit"),
    [
        (sb.Weibull, stats.gumbel_l, "log", 1e-9),
        (sb.Normal, stats.norm, "linear", 1e7),
        (sb.Lognormal, stats.norm, "log", 1),
        (sb.GumbelMin, stats.gumbel_l, "linear", 1),
        (sb.GumbelMax, stats.gumbel_r, "linear", 1),
        (sb.Loglogistic, stats.logistic, "log", 1),
        (sb.Frechet, stats.gumbel_r, "log", 1),
        (sb.Exponential, stats.expon, "linear", 1),
    ],
)
def test_each_family_has_its_classical_paper(ax, family, standard, scale, unit):
    assert plots.paper(sb.fit(family(), X * unit), ax=ax) is ax
    x, percents = line(ax, "Data").get_data()
    assert x == pytest.approx(np.sort(X) * unit, abs=0)
    assert percents == pytest.approx(100 * (np.arange(20) + 0.5) / 20)
    heights = on_page(ax, x, percents)[:, 1]
    assert ax.get_xscale() == scale
    assert np.corrcoef(heights, standard.ppf(percents / 100))[0, 1] > 1 - 1e-8


def test_any_block_is_straight_and_the_axes_reach_the_load(ax):
    fit = sb.StressStrength(sb.Series(sb.Gamma(), n=3), 50).fit(unit=X)
    plots.paper(fit, ax=ax)
    x, percents = line(ax, "Fitted").get_data()
    peer = stats.gamma(fit.params["unit.shape"], scale=fit.params["unit.scale"])
    assert percents == pytest.approx(100 * peer.cdf(x), rel=1e-6)
    assert np.corrcoef(on_page(ax, x, percents).T)[0, 1] > 1 - 1e-10
    crossing = on_page(ax, [50], [100 * peer.cdf(50)])
    assert ((crossing > 0) & (crossing < 1)).all()
    assert "Load = 50" in legend(ax)


def test_the_band_is_the_noncentral_t_interval_between_its_nodes_too(ax):
    plots.paper(sb.StressStrength(sb.Normal(), 30).fit(unit=X), confidence_level=0.9, ax=ax)
    x, percents = band(ax).get_paths()[0].vertices[::20].T
    shift, spread = special.ndtri(percents / 100) * 20**0.5, X.std(ddof=1)
    limits = X.mean() + spread * stats.nct.ppf([[0.05], [0.95]], 19, shift) / 20**0.5
    assert np.abs(limits - x).min(axis=0).max() < 0.03 * spread
    assert "90% band (exact)" in legend(ax)


def test_a_count_of_a_billion_is_one_row(ax):
    sample = sb.Sample([3, 7, 12, 40], censored=[0, 0, 0, 1], counts=[1, 2, 1, 10**9 - 4])
    plots.paper(sb.fit(sb.Exponential(), sample), ax=ax)
    assert line(ax, "Data").get_ydata() == pytest.approx([0.5e-7, 2e-7, 3.5e-7], rel=1e-6, abs=0)
    assert ax.get_ylim()[1] < 1e-4


def test_inspections_show_the_share_failed_by_each(ax):
    sample = sb.Sample([-np.inf, 10, 20, 40], [10, 20, 40, np.inf], counts=[5, 10, 20, 15])
    plots.paper(sb.fit(sb.Exponential(), sample), ax=ax)
    assert line(ax, "Data").get_xydata() == pytest.approx(np.array([[10, 10], [20, 30], [40, 70]]))


def test_late_entry_is_raised_by_the_share_lost_before_it(ax):
    levels = (np.arange(40) + 0.5) / 40
    fit = sb.fit(sb.Exponential(), sb.Sample(5 + stats.expon.ppf(levels, scale=10), entry=5))
    x, percents = line(plots.paper(fit, ax=ax), "Data").get_data()
    assert percents == pytest.approx(100 * stats.expon.cdf(x, scale=10), abs=0.3)


def test_a_large_sample_is_thinned_and_has_the_cheap_band(ax):
    plots.paper(sb.fit(sb.Weibull(), np.random.default_rng(2).weibull(3, 20_000)), ax=ax)
    percents = line(ax, "Data").get_ydata()
    assert (len(percents) <= 500, percents[0]) == (True, pytest.approx(50 / 20_000))
    assert "95% band (delta method)" in legend(ax)


def test_a_part_that_bears_only_a_share_has_no_load(ax):
    pair = sb.ColdStandby(sb.Exponential(), sb.Exponential(1))
    plots.paper(sb.StressStrength(pair, 50).fit(active=X), ax=ax)
    assert not any(text.startswith("Load") for text in legend(ax))


def test_a_rare_load_is_marked_where_it_lies_when_it_comes(ax):
    load = sb.Repeated(sb.Normal(30, 3), mean=1e-4)
    span = plots.paper(sb.StressStrength(sb.Normal(), load).fit(unit=X), ax=ax).patches[0]
    ends = span.get_patch_transform().transform(span.get_path().vertices)[:, 0]
    assert [ends.min(), ends.max()] == pytest.approx(stats.norm.ppf([0.05, 0.95], 30, 3), rel=1e-4)


def test_candidates_stand_side_by_side():
    fit = sb.StressStrength(sb.Auto(sb.Exponential(), sb.Normal()), 50).fit(unit=X)
    kept, dropped = plots.paper(fit, ax=Figure().subplots(1, 3))
    bound = fit.reliability(bound="lower").low
    assert kept.get_title().startswith(f"Normal: best, weight 1.00, R ≥ {bound:.3f}"[:-1])
    assert line(kept, "95% bound").get_xydata()[0] == pytest.approx([50, 100 * (1 - bound)])
    assert dropped.get_title().startswith("Exponential: ruled out, weight 0.00")
    assert line(dropped, "Fitted").get_linestyle() != line(kept, "Fitted").get_linestyle()


def test_two_autos_give_one_panel_for_each_family_of_the_sample():
    either = sb.Auto(sb.Lognormal(), sb.Normal())
    fit = sb.StressStrength(either, either).fit(unit=X, stress=X[:9] / 2)
    drawn = plots.paper(fit, "stress", ax=Figure().subplots(2, 2))
    weights = [float(each.get_title().split("weight ")[1][:4]) for each in drawn]
    assert (len(drawn), sum(weights)) == (2, pytest.approx(1, abs=0.011))
    assert "Strength, middle 90%" in legend(drawn[0])


def test_bad_arguments_are_refused(ax):
    fit = sb.fit(sb.Normal(), X)
    for wrong in ({"role": "stress"}, {"confidence_level": 95}, {"ax": "left"}):
        with pytest.raises(sb.InputError, match=next(iter(wrong))):
            plots.paper(fit, **{"ax": ax} | wrong)


@pytest.mark.parametrize("family", [sb.Normal, sb.Weibull])
@pytest.mark.parametrize("shape", [1.3, 4])
def test_nothing_is_written_over_anything_else(family, shape):
    lives = sb.Weibull(shape, 150_000).rvs(40, rng=1)
    sample = sb.Sample(np.minimum(lives, 190_000), censored=lives > 190_000)
    figure = Figure(figsize=(5, 4), layout="constrained")
    ax = sb.plots.paper(sb.StressStrength(family(), 30_000).fit(unit=sample), ax=figure.subplots())
    figure.draw_without_rendering()
    texts = [*ax.get_xticklabels(), *ax.get_yticklabels(), ax.xaxis.label, ax.get_legend()]
    boxes = [ax.bbox, *(each.get_window_extent() for each in texts)]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert figure.bbox.contains(*boxes[-1].min) and figure.bbox.contains(*boxes[-1].max)
