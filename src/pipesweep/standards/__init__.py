"""The sizing standard: the exact range of one input in which each size is the cheapest."""
