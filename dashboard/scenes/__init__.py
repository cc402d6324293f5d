"""What a figure shows, worked out once for the screen, the printed page and the command line."""
