"""Line lists and price lists: one reader for CSV, xlsx and DataFrames, and the writer.

A file becomes `sheets` of cells, `titles` names its columns, and `quantities` turns a column
into checked SI numbers. Only `writing` imports pandas.
"""
