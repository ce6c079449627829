"""Alignment charts: a fit of the model, scales and their layout, and the printed sheet."""
