"""What people read: the terminal, figures and HTML."""
