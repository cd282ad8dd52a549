"""Kind `fleet-simulation`: what an inspection programme would find and miss across a fleet."""
