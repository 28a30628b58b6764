"""One file a method, on a few shared solvers."""
