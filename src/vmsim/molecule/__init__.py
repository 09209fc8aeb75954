"""What is true of exactly one molecule."""
