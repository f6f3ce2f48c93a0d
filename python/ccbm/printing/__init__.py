"""What is left to move into `ccbm.text`."""
