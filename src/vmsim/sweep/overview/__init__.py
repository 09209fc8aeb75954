"""What a sweep found, as a web page and as a few lines for the terminal."""
