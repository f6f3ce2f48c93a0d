"""What the MS Project and P6 readers share: both fill a `Schedule`, which `build` turns into a project."""
