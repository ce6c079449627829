"""The study, how it is read, and the one job that runs it."""
