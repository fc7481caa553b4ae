"""Read a study as the workflow does, without Snakemake."""

from hwt.workflow.config.experiments import read_experiments
from hwt.workflow.config.loading import load_config

from helpers.folders import REPOSITORY


def study(tmp_path, content, *assignments):
    path = tmp_path / "study.yaml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    files = [REPOSITORY / "config/config.yaml", path]
    return read_experiments(
        load_config(REPOSITORY / "workflow/schemas/config.schema.yaml", files, assignments)
    )[-1]
