"""The four response surfaces of a panel, which stand in for its direct calculations."""
