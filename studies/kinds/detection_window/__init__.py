"""The `detection-window` kind: inspections between a visible and a critical crack (Paramonov et al.)."""
