"""From formulas and readings to results and their budgets."""
