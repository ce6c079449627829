"""Uncertain inputs: sampling, statistics, sensitivity and the choice of one pipe.

docs/uncertainty.md describes the methods.
"""
