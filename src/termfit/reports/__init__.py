"""Plots, pages and publications."""
