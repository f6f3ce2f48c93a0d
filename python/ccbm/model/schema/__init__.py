"""The project file and the plan file, as plain values: what they may hold, and how to convert them."""
