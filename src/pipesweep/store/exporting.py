from ..batch.exporting import export as export
