"""The numerical engines that the fitters share."""
