from ..studies.samples.reading import read_distribution as read_distribution  # FORWARD
