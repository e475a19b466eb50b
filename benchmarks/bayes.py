"""The posterior of a series of five standby units from 100 totals and 20 stresses."""

import numpy as np

import standby as sb
from benchmarks.timing import PeerMissing, run_r, seconds, verdict
from standby.generated.estimators import series_standby


def run() -> None:
    """Print the time to a posterior mean and HPD interval, and effective draws a second."""
    rng, prior = np.random.default_rng(1), sb.GammaPrior(1, 0.25)
    totals = sb.ColdStandby(sb.Exponential(1.5), sb.Exponential(4)).rvs(100, rng)
    stresses = sb.Exponential(6).rvs(20, rng)

    def exact() -> sb.Estimate:
        fit = series_standby(5, unit=totals, stress=stresses)
        return fit.posterior(prior).reliability(interval="hpd")

    def effective_draws() -> float:
        draws = series_standby(5, unit=totals, stress=stresses).mcmc(prior, rng=1)
        return float(min(draws.ess.values()))

    ours, answer = seconds(exact), exact()
    rate = effective_draws() / seconds(effective_draws)
    print(f"standby: {1e3 * ours:.3g} ms, {answer}")
    print(f"standby mcmc: {rate:,.0f} effective draws a second for the slowest rate")
    data = "\n".join(" ".join(map(str, sample)) for sample in (totals, stresses))
    try:
        taken, mean, low, high, draws = run_r("jags.R", "rjags", 5, 1, 0.25, data=data)
    except PeerMissing as cure:
        print(f"JAGS: skipped; {cure}")
        return
    print(f"JAGS: {1e3 * taken:.0f} ms, R = {mean:.4f} ({low:.4f}, {high:.4f})")
    print(f"JAGS: {draws / taken:,.0f} effective draws a second")
    print(f"posterior: {verdict(taken / ours, 150)}; mcmc: {verdict(rate * taken / draws, 10)}")
