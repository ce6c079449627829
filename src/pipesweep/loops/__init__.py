"""Looped networks, from an EPANET file or a table: the best design that a search finds."""
