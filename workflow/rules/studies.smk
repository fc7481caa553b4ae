# A pattern for the names of the studies that get a map and no other figure.
WITHOUT_HWT = "|".join(re.escape(study.name) for study in PLAN.studies if not study.has_hwt) or "(?!)"


rule values:
    """A study's values and optima as a table."""
    input:
        lambda w: stopping_plainly(PLAN.study_summary)(w.study),
    output:
        report(
            "studies/{study}/values.csv",
            caption="../report/values.rst",
            category="Studies",
            labels={"study": "{study}", "file": "values"},
        ),
    log:
        "studies/{study}/logs/values.log",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("values"),
        settings=settings_of(lambda _: {}),
    shell:
        JOB


rule study_figures:
    """A study's map of the function, errors and optimal truncations."""
    input:
        lambda w: stopping_plainly(PLAN.study_sources)(w.study),
    output:
        "studies/{study}/figures/map.pdf",
        "studies/{study}/figures/errors.pdf",
        "studies/{study}/figures/truncations.pdf",
        report(
            "studies/{study}/figures/map.png",
            caption="../report/map.rst",
            category="Studies",
            labels={"study": "{study}", "file": "map"},
        ),
        report(
            "studies/{study}/figures/errors.png",
            caption="../report/errors.rst",
            category="Studies",
            labels={"study": "{study}", "file": "errors"},
        ),
        report(
            "studies/{study}/figures/truncations.png",
            caption="../report/truncations.rst",
            category="Studies",
            labels={"study": "{study}", "file": "truncations"},
        ),
    log:
        "studies/{study}/logs/figures.log",
    wildcard_constraints:
        study=f"(?!(?:{WITHOUT_HWT})/)[^/]+",
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("study_figures"),
        settings=settings_of(study_title),
    shell:
        JOB


rule study_map:
    """The map of a study to which the H-WT does not apply."""
    input:
        lambda w: stopping_plainly(PLAN.study_sources)(w.study),
    output:
        "studies/{study}/figures/map.pdf",
        report(
            "studies/{study}/figures/map.png",
            caption="../report/map.rst",
            category="Studies",
            labels={"study": "{study}", "file": "map"},
        ),
    log:
        "studies/{study}/logs/figures.log",
    wildcard_constraints:
        study=WITHOUT_HWT,
    group:
        "finish"
    conda:
        "../envs/hwt.yaml"
    params:
        stage=stage("study_figures"),
        settings=settings_of(study_title),
    shell:
        JOB
