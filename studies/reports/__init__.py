"""The self-contained HTML report, and the house style of its figures."""
