"""Sizes beyond which work is refused at once, and not after filling the memory."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 400_000_000
CELLS = 10_000_000
ASSETS = 500
# Scenarios times portfolios, and scenarios times assets, on one day.
SCENARIO_VALUES = 100_000_000
# Days times the parameters of a path, and days times the forecasts of a backtest.
STORED_VALUES = 100_000_000


def require_at_most(size: int, limit: int, what: str, cure: str) -> None:
    if size > limit:
        raise ValueError(f"{what}: {size:,} is above the limit of {limit:,}. {cure}")
