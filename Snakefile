# Borghi's H-WT paper, and studies of your own. README.md is the place to start.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/topology.smk"
include: "workflow/rules/reference.smk"
include: "workflow/rules/coefficients.smk"
include: "workflow/rules/hyperterminants.smk"
include: "workflow/rules/estimates.smk"
include: "workflow/rules/optima.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/maps.smk"


rule all:
    """The config's studies if it has any, else the paper."""
    default_target: True
    input:
        STUDY_FILES or PAPER_FILES,


rule paper:
    input:
        PAPER_FILES,


rule figures:
    input:
        FIGURE_FILES,


rule tables:
    input:
        TABLE_FILES,


rule report:
    input:
        REPORT_FILES,


rule levels:
    input:
        "paper/levels.pdf",


rule studies:
    input:
        STUDY_FILES,
