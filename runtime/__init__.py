"""What is not mathematics: errors, numbers, limits, safe writing, compiling, users' code and workers."""
