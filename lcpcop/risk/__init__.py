"""From margins and a copula to Value-at-Risk."""
