"""Users' lists: one reader for CSV, xlsx and DataFrames, and the writer.

A file becomes `sheets` of cells, `headers` and `titles` name its columns, `rows` keeps the rows
that count, and `quantities` turns a column into checked SI numbers. `account` names the columns
that were not used. Only `writing` imports pandas.
"""
