"""The `two-stage` kind: crack initiation, then stochastic growth (Liao, Xu and Yang)."""
