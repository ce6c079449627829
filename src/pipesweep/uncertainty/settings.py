from ..studies.samples.settings import SAMPLING_KEYS as SAMPLING_KEYS  # FORWARD
