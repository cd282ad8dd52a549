"""Kind `surrogate-audit`: how far the response surfaces of a panel study can be trusted."""
