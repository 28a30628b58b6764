"""Curves that reprice their instruments exactly."""
