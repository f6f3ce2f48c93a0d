"""What the MS Project and P6 readers share: both fill a `Schedule`, which `build` turns into a project.

Where the model cannot hold what a tool does, the dates that the tool stored settle it. Each such step
acts only on a cause that the file itself shows, and says so. A date that differs for no such cause
stays a difference, for `ccbm check` to report.
"""
