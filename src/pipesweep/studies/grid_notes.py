from .summary import finite_range, merge_notes, note_block  # noqa: F401  # FORWARD
