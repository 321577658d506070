"""Equations that predict the mean of a scenario's runs without simulating any."""

from epitrace.model.theory.predicting import theory, why_no_theory
from epitrace.model.theory.prediction import Prediction

__all__ = ["Prediction", "theory", "why_no_theory"]
