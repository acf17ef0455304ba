"""What ./wakeline does before the command runs. Uses only the standard library."""
