"""Each stage of the workflow as a function."""
