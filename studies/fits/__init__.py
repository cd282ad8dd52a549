"""`rbdo fit`: from a table of test data to a fitted model, its report and a fragment of a study."""
