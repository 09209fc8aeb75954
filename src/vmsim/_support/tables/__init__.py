"""A table with a column for each quantity, as a person, a spreadsheet or an instrument saved it.

Nothing here knows what the columns mean. Every line of a file is placed or refused, and nothing is guessed where two
readings differ. `columns.read_table` is the way in.
"""
