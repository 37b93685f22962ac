"""The model to use without tuning."""

from ..estimators.local_likelihood import LocalLikelihood
from ..margins.garch import GARCH
from .copula_var import CopulaVaR


def recommended_model() -> CopulaVaR:
    """Asymmetric GARCH with skewed t innovations, joined by an exponentially weighted t copula.

    The copula has 8 degrees of freedom and a shrunk full correlation matrix, whose weights fall by
    the factor e in 30 days. Of the candidates, this had the lowest quantile loss on the data sets
    dax_1997_2007, fx and eustocks. Notebook 12 tests it on others.
    """
    estimator = LocalLikelihood("t-full", bandwidth=30, kernel="exponential")
    return CopulaVaR(estimator, margins=GARCH(innovations="skewt", asymmetric=True))
