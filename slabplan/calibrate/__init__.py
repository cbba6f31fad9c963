"""From a mill's production log to its settings, and the backtest on that log."""
