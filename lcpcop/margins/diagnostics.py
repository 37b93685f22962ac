"""Do the residuals look like independent draws?"""

import pandas as pd
import scipy

from .._core import checks


def residual_diagnostics(residuals: pd.DataFrame, lags: int) -> pd.DataFrame:
    """p-values against autocorrelation, volatility clustering and non-normality."""
    from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

    lags = checks.whole_number(lags, "lags", minimum=1)
    if 2 * lags + 2 > len(residuals):
        raise ValueError(f"lags={lags} is too many for {len(residuals)} rows. Lower lags.")
    rows = [
        {
            "ljung_box": acorr_ljungbox(column, lags=[lags])["lb_pvalue"].iloc[0],
            "arch": het_arch(column, nlags=lags, result_object=True).lmpval,
            "jarque_bera": scipy.stats.jarque_bera(column).pvalue,
        }
        for column in residuals.to_numpy().T
    ]
    return pd.DataFrame(rows, index=residuals.columns)
