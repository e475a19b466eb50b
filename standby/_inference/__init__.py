"""Estimators. None of them knows a model by name."""
