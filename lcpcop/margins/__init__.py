"""From prices to returns, volatilities, residuals and ranks."""
