"""What walls add to a molecule's energy: by images in the channel, and by fundamental solutions in a trap."""
