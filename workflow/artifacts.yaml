# What each figure, table and document is made from.
# {stage: S, of: E, at: P} stands for the point P in the dataset of stage S of the experiment E.
# `kind` names the drawing function in hwt/workflow/stages/figure.py.

# At most three figures to a job: workflow/report has a caption template for each place.
figure_jobs:
  - [fig01, fig02]
  - [fig03, fig04, fig05]
  - [fig06]
  - [fig07, fig08, fig09]
  - [fig10]
  - [fig11, fig12]
  - [fig13]
  - [fig14, fig15, fig16]
  - [automatic, rational]
  - [by_level, by_terms, conjecture]
  - [ends_along, ends_by_terms]

fig01:
  kind: legs
  sources:
    - {stage: estimates, of: airy_points, at: 16}
  titles: ["Airy, $F=16$"]
  max_N: 28
  caption: >-
    Relative error of the H-WT for the Airy function on its Stokes line, F = 16. Black dots are level 1 at N.
    From each hangs a leg with level 2 for that N and M = 3 to N − 1, drawn at N + M.
fig02:
  kind: legs
  sources:
    - {stage: estimates, of: airy_points, at: 14}
    - {stage: estimates, of: airy_points, at: 10}
    - {stage: estimates, of: airy_points, at: 6}
    - {stage: estimates, of: airy_points, at: 2}
  titles: [$F=14$, $F=10$, $F=6$, $F=2$]
  max_N: 20
  caption: Errors as in Figure 1 as the Airy function leaves its asymptotic regime.
fig03:
  kind: best_errors
  sources:
    - &airy {stage: optima, of: airy_sweep}
  titles: [Airy]
  caption: Airy function. The smallest relative error over all N (level 1) and all (N, M) (level 2).
fig04:
  kind: best_level1
  sources: [*airy]
  titles: [Airy]
  caption: Airy function. The N behind the level-1 errors of Figure 3.
fig05:
  kind: best_level2
  sources: [*airy]
  titles: [Airy, Airy]
  caption: Airy function. The N and M behind the level-2 errors of Figure 3.
fig06:
  kind: legs
  sources:
    - {stage: estimates, of: instanton_sweep, at: 0.5}
  titles: ["Instanton, $k=1/2$"]
  max_N: 12
  caption: Errors as in Figure 1 for the instanton integral at k = 1/2.
fig07:
  kind: best_errors
  sources:
    - &instanton {stage: optima, of: instanton_sweep}
  titles: [Instanton]
  caption: Instanton integral. The smallest relative error over all N (level 1) and all (N, M) (level 2).
fig08:
  kind: best_level1
  sources: [*instanton]
  titles: [Instanton]
  caption: Instanton integral. The N behind the level-1 errors of Figure 7.
fig09:
  kind: best_level2
  sources: [*instanton]
  titles: [Instanton, Instanton]
  caption: Instanton integral. The N and M behind the level-2 errors of Figure 7.
fig10:
  kind: pairs
  sources: &pairs
    - {stage: estimates, of: airy_points, at: 3}
    - {stage: estimates, of: airy_points, at: 7}
    - {stage: estimates, of: airy_points, at: 12}
    - {stage: estimates, of: airy_points, at: 20}
    - {stage: estimates, of: instanton_points, at: 3}
    - {stage: estimates, of: instanton_points, at: 7}
    - {stage: estimates, of: instanton_points, at: 12}
    - {stage: estimates, of: instanton_points, at: 20}
  titles: [$F=k=3$, $F=k=7$, $F=k=12$, $F=k=20$]
  caption: Level-1 errors of the Airy function and of the instanton integral where their singulants are equal.
fig11:
  kind: networks
  sources:
    - {stage: paths, of: airy_sweep}
    - {stage: paths, of: instanton_half}
  titles: ["Airy, $F=2$", Instanton]
  # The paper's label of each saddle, in hwt's order: from left to right, then upwards.
  labels: [[1, 2], [1, 2, 3]]
  caption: >-
    Computed paths of steepest descent and networks of adjacent saddles, with the paper's labels.
    Each contour runs from the black saddle into its neighbour, turns there, and so gives it the weight in brackets.
fig12:
  kind: networks
  sources:
    - {stage: paths, of: swallowtail_sweep}
  titles: ['Swallowtail, $\kappa=2$']
  labels: [[3, 4, 1, 2]]
  caption: Paths and network as in Figure 11 for the swallowtail on its Stokes set.
fig13:
  kind: legs
  sources:
    - {stage: estimates, of: swallowtail_sweep, at: 2}
  titles: ['Swallowtail, $\kappa=2$']
  max_N: 12
  caption: Errors as in Figure 1 for the swallowtail at (x, y, z) = (0, κ√κ, 0.23012… κ²), κ = 2.
fig14:
  kind: best_errors
  sources:
    - &swallowtail {stage: optima, of: swallowtail_sweep}
  titles: [Swallowtail]
  caption: Swallowtail. The smallest relative error over all N (level 1) and all (N, M) (level 2).
fig15:
  kind: best_level1
  sources: [*swallowtail]
  titles: [Swallowtail]
  caption: Swallowtail. The N behind the level-1 errors of Figure 14.
fig16:
  kind: best_level2
  sources: [*swallowtail]
  titles: [Swallowtail, Swallowtail]
  caption: Swallowtail. The N and M behind the level-2 errors of Figure 14.

automatic:
  kind: automatic
  sources: [*airy, *instanton, *swallowtail]
  titles: &three [Airy, Instanton, Swallowtail]
  caption: Truncations chosen from the estimates alone, against the exhaustive search with the exact value.
rational:
  kind: rational
  sources:
    - *airy
    - *instanton
    - *swallowtail
    - &airy_methods {stage: comparison, of: airy_sweep}
    - &instanton_methods {stage: comparison, of: instanton_sweep}
    - &swallowtail_methods {stage: comparison, of: swallowtail_sweep}
  titles: *three
  caption: >-
    The method “rational” against the best of levels 1 and 2. Above, along the sweeps, where it stops once
    it is sure of the digits asked for. Below, its convergence at each sweep's first point; the dashed lines are
    the two levels' floors.

by_level:
  kind: by_level
  sources: &level_points
    - {stage: comparison, of: airy_levels, at: 2}
    - {stage: comparison, of: airy_levels, at: 16}
    - {stage: comparison, of: instanton_levels, at: 0.5}
    - {stage: comparison, of: swallowtail_levels, at: 2}
    - {stage: comparison, of: swallowtail_levels, at: 4}
    - {stage: comparison, of: swallowtail_real_levels, at: [-7, 1, 6]}
    - {stage: comparison, of: pearcey_real_levels, at: [-6, 2]}
    - {stage: comparison, of: pearcey_levels, at: [2, 6 + 3i]}
  titles: &level_titles
    - Airy, $F=2$
    - Airy, $F=16$
    - Instanton, $k=1/2$
    - Swallowtail, $\kappa=2$
    - Swallowtail, $\kappa=4$
    - Swallowtail $(-7,1,6)$
    - Pearcey $(-6,2)$
    - Pearcey $(2,6+3i)$
  caption: >-
    Error against level. The two convergent methods have no level; their lines show them with as many
    coefficients as the H-WT takes at level 4.
by_terms:
  kind: by_terms
  sources: *level_points
  titles: *level_titles
  caption: >-
    Error against the number of coefficients per saddle. Each marker of the first two methods is one level.
conjecture:
  kind: conjecture
  sources:
    - &conjecture {file: data/conjecture.nc}
  caption: The instanton's error over the Airy function's, for equal singulants and equal truncations.
ends_along:
  kind: along_sweeps
  sources:
    - {stage: comparison, of: half_line_levels}
    - {stage: comparison, of: interval_levels}
    - {stage: comparison, of: caustic_levels}
  titles: [Half-line, Interval, Pearcey caustic]
  caption: >-
    Classical hyperasymptotics and the H-WT at equal levels. Above, their errors. Below, the coefficients per
    series that they take.
ends_by_terms:
  kind: by_terms
  sources:
    - {stage: comparison, of: half_line_levels, at: 3}
    - {stage: comparison, of: half_line_levels, at: 12}
    - {stage: comparison, of: interval_levels, at: 3}
    - {stage: comparison, of: interval_levels, at: 12}
    - {stage: comparison, of: caustic_levels, at: -1}
    - {stage: comparison, of: caustic_levels, at: -3}
  titles:
    - Half-line, $k=3$
    - Half-line, $k=12$
    - Interval, $k=3$
    - Interval, $k=12$
    - Pearcey caustic, $x=-1$
    - Pearcey caustic, $x=-3$
  caption: >-
    Error against the number of coefficients, at endpoints and on the caustic. Each marker of the first two
    methods is one level.

paths_airy_sweep:
  source: {stage: topology, of: airy_sweep, at: 2}
paths_instanton_half:
  source: {stage: topology, of: instanton_half, at: 0.5}
paths_swallowtail_sweep:
  source: {stage: topology, of: swallowtail_sweep, at: 2}

tables:
  sources: &table_sources
    - {stage: estimates, of: airy_sweep, at: 2}
    - {stage: reference, of: airy_sweep, at: 2}

claims:
  points:
    airy: {stages: [topology, reference, coefficients, hyperterminants, estimates], of: airy_sweep, at: 2}
    airy_far: {stages: [topology, estimates], of: airy_points, at: 16}
    instanton: {stages: [topology, reference, coefficients, estimates], of: instanton_sweep, at: 0.5}
    instanton_half: {stages: [topology, reference], of: instanton_half, at: 0.5}
    swallowtail:
      stages: [topology, reference, coefficients, hyperterminants, estimates, paths]
      of: swallowtail_sweep
      at: 2
  sweeps: &sweeps {Airy: *airy, Instanton: *instanton, Swallowtail: *swallowtail}
  pairs: *pairs
  formulas: {file: data/formulas.nc}

report:
  claims: {file: data/claims.nc}
  tables: *table_sources
  sweeps: *sweeps
  comparisons: {Airy: *airy_methods, Instanton: *instanton_methods, Swallowtail: *swallowtail_methods}

equal_singulants:
  pairs: &equal_singulants
    - - {stages: &known [topology, reference, coefficients], of: airy_points, at: 3}
      - {stages: *known, of: instanton_points, at: 3}
    - - {stages: *known, of: airy_points, at: 7}
      - {stages: *known, of: instanton_points, at: 7}
    - - {stages: *known, of: airy_points, at: 12}
      - {stages: *known, of: instanton_points, at: 12}
    - - {stages: *known, of: airy_points, at: 20}
      - {stages: *known, of: instanton_points, at: 20}

levels:
  points:
    - {stages: &compared [topology, comparison], of: airy_levels, at: 2}
    - {stages: *compared, of: airy_levels, at: 16}
    - {stages: *compared, of: instanton_levels, at: 0.5}
    - {stages: *compared, of: swallowtail_levels, at: 2}
    - {stages: *compared, of: swallowtail_levels, at: 4}
    - {stages: *compared, of: swallowtail_real_levels, at: [-7, 1, 6]}
    - {stages: *compared, of: pearcey_real_levels, at: [-6, 2]}
    - {stages: *compared, of: pearcey_levels, at: [2, 6 + 3i]}
  names:
    - Airy, F = 2
    - Airy, F = 16
    - Instanton, k = 1/2
    - Swallowtail, κ = 2
    - Swallowtail, κ = 4
    - Swallowtail (−7, 1, 6)
    - Pearcey (−6, 2)
    - Pearcey (2, 6 + 3i)
  conjecture: *conjecture
  pairs: *equal_singulants
  cases:
    - name: Half-line
      feature: endpoint
      points:
        - {stages: &raced [topology, reference, coefficients, estimates, comparison], of: half_line_levels, at: 3}
        - {stages: *raced, of: half_line_levels, at: 6}
        - {stages: *raced, of: half_line_levels, at: 12}
    - name: Interval
      feature: endpoint
      points:
        - {stages: *raced, of: interval_levels, at: 3}
        - {stages: *raced, of: interval_levels, at: 6}
        - {stages: *raced, of: interval_levels, at: 12}
    - name: Pearcey caustic
      feature: multiple saddle
      points:
        - {stages: *raced, of: caustic_levels, at: -1}
        - {stages: *raced, of: caustic_levels, at: -2}
        - {stages: *raced, of: caustic_levels, at: -3}
