"""Bonds, bills and money-market instruments, as dated cashflows and prices."""
