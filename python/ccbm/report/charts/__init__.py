"""The geometry of the charts, which the report, the figures and the terminal share."""
