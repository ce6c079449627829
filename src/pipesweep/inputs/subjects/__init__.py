"""One file a subject: its inputs, with all that is known of each. `variables` gathers them."""
