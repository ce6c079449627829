from .solver import summary_of as summary_of  # FORWARD
