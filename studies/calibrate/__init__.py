"""Fit a model's roughness, and the loss in each service, to capacity tests."""

from .study import calibrate

__all__ = ["calibrate"]
