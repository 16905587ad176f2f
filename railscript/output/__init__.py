"""Shows reports and diagnostics. No other folder knows rich."""
