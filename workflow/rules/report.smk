rule formulas:
    """The paper's formulas, evaluated as printed."""
    output:
        "data/formulas.nc",
    log:
        "logs/formulas.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("formulas"),
        settings=settings_of(lambda _: {}),
    shell:
        JOB


rule claims:
    """A computed verdict on every checkable claim."""
    input:
        shipped("data/published/tables.csv"),
        shipped("data/published/claims.yaml"),
        sources_of("claims"),
    output:
        "data/claims.nc",
        report(
            "paper/claims.csv",
            caption="../report/claims.rst",
            category="Report",
            labels={"file": "claims"},
        ),
    log:
        "logs/claims.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("claims"),
        settings=settings_of(lambda _: PLAN.artifact("claims")),
    shell:
        JOB


rule report_pdf:
    """The report on how far the paper holds."""
    input:
        shipped("paper/report.typ"),
        shipped("paper/style.typ"),
        figure_files(REPORT_FIGURES, ["pdf"]),
        sources_of("report"),
    output:
        report(
            "paper/report.pdf",
            caption="../report/report.rst",
            category="Report",
            labels={"file": "report"},
        ),
    log:
        "logs/report.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("report"),
        settings=document_settings("report", REPORT_FIGURES),
    shell:
        JOB


rule levels_pdf:
    """The report's section on higher levels."""
    input:
        shipped("paper/levels.typ"),
        shipped("paper/ends_and_caustics.typ"),
        shipped("paper/style.typ"),
        figure_files(LEVELS_FIGURES, ["pdf"]),
        sources_of("levels"),
    output:
        report(
            "paper/levels.pdf",
            caption="../report/levels.rst",
            category="Report",
            labels={"file": "higher levels"},
        ),
    log:
        "logs/levels.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("levels_report"),
        settings=document_settings("levels", LEVELS_FIGURES),
    shell:
        JOB
