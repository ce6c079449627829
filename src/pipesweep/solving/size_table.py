from .one_case import close_sizes as close_sizes  # FORWARD
