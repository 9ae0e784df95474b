"""The population model that closed-loop evaluations use by default."""

from bradan import Case, Population, PopulationModel


class SingleAge(PopulationModel):
    """All the fish of a brood return in one year, a fixed number of years after their parents.

    In fish, with f the stock's fitted curve, or else a Ricker curve whose optimum s_opt is the
    limit and whose harvest rate at that optimum is h:

        returns(t) = f(spawners(t - lag))        f(S) = S / (1 - h) x exp(h (1 - S / s_opt))
    """

    name = "single-age"

    def returns(self, case: Case, population: Population) -> float:
        return population.curve(population.spawners[population.year - population.lag])
