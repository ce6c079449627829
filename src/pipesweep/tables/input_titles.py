from .input_columns import NAME_COLUMNS as NAME_COLUMNS  # FORWARD
