"""The `random-load` kind: a part under gusts, inspected and renewed (Yang and Trapp)."""
