"""“What if”: one change to a run's study, assessed beside the run. Nothing is stored."""
