"""Components of the inspected panel, the group that chains them, and its design driver."""
