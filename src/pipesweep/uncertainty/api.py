from ..batch.simulating import simulate as simulate  # FORWARD
