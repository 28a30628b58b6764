"""The one curve interface, and the curves that implement it."""
