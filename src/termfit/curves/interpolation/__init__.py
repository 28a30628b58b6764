"""Interpolation schemes: an interpolant, on a quantity that follows from discount factors."""
