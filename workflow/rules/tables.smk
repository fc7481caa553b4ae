rule table_files:
    """Tables 1 and 2."""
    input:
        sources_of("tables"),
    output:
        "paper/tables/table1.tex",
        "paper/tables/table2.tex",
        report(
            "paper/tables/table1.csv",
            caption="../report/table1.rst",
            category="Tables",
            labels={"table": "1"},
        ),
        report(
            "paper/tables/table2.csv",
            caption="../report/table2.rst",
            category="Tables",
            labels={"table": "2"},
        ),
    log:
        "logs/tables.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("tables"),
        settings=settings_of(lambda _: PLAN.artifact("tables")),
    shell:
        JOB
