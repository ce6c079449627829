"""The heads of a looped network for many trial designs, and the search among those designs.

Nodes are numbered outwards along a spanning forest, the fixed heads first. Links that lie in a
loop come first. A path from one fixed head to another counts as a loop. All is in SI.
"""
