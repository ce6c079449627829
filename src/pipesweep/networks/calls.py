from ..batch.networks import size_network as size_network  # FORWARD
