"""Each line's own steel schedule, where the study's catalogue is one."""

import numpy as np

from ..catalogue.series import schedule_of, standard_series
from ..catalogue.sizes import Catalogue
from ..tables.numerals import is_blank
from ..tables.problems import Problems
from ..tables.statements import IGNORE
from ..tables.table import Table


def catalogues_by_line(
    table: Table, shared: Catalogue | None
) -> tuple[list[Catalogue | None], np.ndarray]:
    """The catalogues, and for each line the position of its own. An empty cell takes `shared`."""
    catalogues, codes = [shared], np.zeros(len(table), dtype=np.intp)
    if (column := table.find("schedule")) is None or not column.sample:
        return catalogues, codes
    if shared is None or schedule_of(shared) is None:
        table.leave(column, "is not used, since the study's catalogue is no steel schedule.")
        return catalogues, codes
    labels = np.array(column.labels(), dtype=object)
    with Problems() as problems:
        for label in (label for label in dict.fromkeys(labels) if not is_blank(label)):
            series, rows = standard_series(label), labels == label
            if series is None or (schedule := schedule_of(series)) is None:
                problems.add(
                    f"{table.where(column, int(rows.argmax()))}: {label!r} is no steel schedule. "
                    f"Write one such as 40, 80S or XS, or {table.to_paste(IGNORE, column)}"
                )
            elif series != shared:
                names = [f"{name} Sch {schedule}" for name in series.names]
                own = Catalogue(names, series.diameters, outer_diameters=series.outer_diameters)
                catalogues += [own] * (own not in catalogues)
                codes[rows] = catalogues.index(own)
    return catalogues, codes
