"""From regions and their picture to a table, with a row for each object."""
