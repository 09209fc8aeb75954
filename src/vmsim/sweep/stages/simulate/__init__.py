"""The stages that solve the GPE. Their results are kept."""
