"""Fleet-risk models: `random_load`, `two_stage`, `detection_window` and `simulation`."""
