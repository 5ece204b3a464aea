"""The public functions of kept/, for any kind of connection."""

from pydemo.database.engine import any_connection
from pydemo.kept import schedules, studies

keep_schedule = any_connection()(schedules.keep_schedule)
keep_dea = any_connection()(studies.keep_dea)
drop_dea = any_connection()(studies.drop_dea)
refresh = any_connection()(studies.refresh)
