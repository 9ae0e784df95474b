"""The closed loop for one counted river under the Irish rule, in NumPy alone."""

import numpy as np

LIMIT = 1000


def plain_loop(normal, errors=None, *, sigma, h_msy=0.5, lag=4, autocorrelation=0.0, **fishing):
    """The share of years under the limit, the mean catch and the share open, in each future.

    ``normal`` has a row of standard normals for each future, and ``errors`` multiplies the counts.
    The river's past is ten years of 2,000 returns and 1,000 spawners. Nets take the catch, and rods
    release 15% of the fish that pass them.
    """
    uptake, most = fishing.get("uptake", 1), fishing.get("max_harvest_rate", 0.9)
    spawners = [np.full(len(normal), 1000.0)] * 10
    estimated = [np.full(len(normal), 2000.0)] * 10
    catches, opened, e = [], [], None
    for year, z in enumerate(normal.T):
        e = z if e is None else autocorrelation * e + np.sqrt(1 - autocorrelation**2) * z
        parents = spawners[-lag]
        returns = parents / (1 - h_msy) * np.exp(h_msy * (1 - parents / LIMIT) + sigma * e)
        forecast = np.mean(estimated[-5:], axis=0)
        surplus = np.minimum(np.floor(forecast - LIMIT + 1e-9), 2 * LIMIT)
        catch = np.where(surplus >= 1, np.minimum(uptake * surplus, most * returns), 0)
        dying = 0.15 * fishing.get("release_mortality", 0) * (forecast >= 0.65 * LIMIT)
        spawners.append((returns - catch) * (1 - dying))
        estimated.append(spawners[-1] * (1 if errors is None else errors[:, year]) + catch)
        catches.append(catch)
        opened.append(surplus >= 1)
    under = np.array(spawners[10:]) < LIMIT - 1e-6
    return {
        "p_below_limit": under.mean(axis=0),
        "mean_catch": np.mean(catches, axis=0),
        "share_open": np.mean(opened, axis=0),
    }
