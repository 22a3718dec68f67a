"""What `dispatch` operates, read from a solved storage plant."""
