"""What the figures and the HTML report both show, in words and numbers. Nothing here draws."""
