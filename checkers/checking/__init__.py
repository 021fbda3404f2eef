"""`check`, which runs each method of each statement, and the folder that lets it resume."""
