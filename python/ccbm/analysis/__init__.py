"""Questions to ask of a project or a plan."""
