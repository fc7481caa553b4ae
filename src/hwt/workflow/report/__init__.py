"""The comparison with the paper: its tables, its claims and the report.

A *claim* is something that the paper prints, beside our value and a computed *verdict*. *Facts* are the
values from which a document builds its sentences. A *premise* is what its fixed text takes for
granted. A *reading* is another way to understand the paper's recipe.

1. `paper_point` reads one point back from the datasets, and `paper_tables` rebuilds the two tables.
2. `claims`, with `network_claims` and `swallowtail_formula`, judges the paper by the rules in `verdicts`.
3. `premises` checks the text, and `remarks` and `readings` explain the verdicts.
4. `level_facts`, `ends_and_caustics` and `equal_terms` compare the methods.
5. `typesetting` and `spreadsheets` write the files.
"""
