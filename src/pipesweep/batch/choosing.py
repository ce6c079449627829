"""Which solver a study needs."""

from ..inputs.doubts import recorded
from ..studies.document import StudySource, read_document
from ..studies.job import Job
from ..studies.named_axes import read_named
from ..studies.study import Study, study_of_document
from ..studies.swept_line import SweptLine


def job_for(study: Study) -> Job:
    # Each is imported only if needed: a plain grid starts sooner without scipy.
    if study.network and study.network.is_looped:
        from ..loops.solvers import solver_for

        return Job(study, solver_for)
    if study.network and study.uncertain:
        from ..networks.sampled import SampledNetwork

        return Job(study, SampledNetwork)
    if study.network:
        from ..networks.swept import SweptNetwork

        return Job(study, SweptNetwork)
    if study.uncertain:
        from ..uncertainty.sampled_line import SampledLine

        return Job(study, SampledLine)
    if study.elasticities:
        from ..uncertainty.elasticity import ElasticLine

        return Job(study, ElasticLine)
    return Job(study, SweptLine)


def load_job(source: StudySource) -> Job:
    """The job of a study file, or of a mapping with the same keys."""
    with recorded() as doubts:
        document = read_document(source)
    if document.get("network") is None:
        return job_for(study_of_document(document, doubts))
    from ..loops.study import load_network

    return job_for(read_named(document, lambda own: load_network(own, own["network"], doubts)[0]))
