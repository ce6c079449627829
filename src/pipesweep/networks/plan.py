from .positions import node_positions as node_positions  # FORWARD
