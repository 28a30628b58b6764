"""What is read from curves and residuals."""
