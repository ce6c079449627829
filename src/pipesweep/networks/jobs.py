from ..batch.choosing import job_for as network_job  # noqa: F401  # FORWARD
from ..studies.job import run_in_memory as run_in_memory  # FORWARD
