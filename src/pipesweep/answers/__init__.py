"""What a result says: its headline, tables and warnings as data, and how they are written."""
