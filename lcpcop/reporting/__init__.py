"""A forecast and its backtest as text, CSV, JSON and HTML."""
