"""Samples as a source of cases: distributions, the keys of [sampling], and the draws."""
