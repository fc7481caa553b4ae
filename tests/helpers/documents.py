"""Typeset a document from a built folder, with changed data, and read its prose."""

import json

import pytest
import typst

from hwt.workflow.config.exact_yaml import parse_yaml
from hwt.workflow.config.experiments import read_experiments
from hwt.workflow.config.loading import load_config
from hwt.workflow.config.plan import JobPlan
from hwt.workflow.datasets import sources
from hwt.workflow.datasets.storage import open_dataset
from hwt.workflow.stages import levels_report, report
from hwt.workflow.stages.job import Job


def prose(folder, document, scratch, changes=None):
    """`changes` maps a part of a dataset's path to a function that alters that dataset in place."""
    config = load_config(folder / "workflow/schemas/config.schema.yaml", [folder / "config/config.yaml"])
    artifacts = parse_yaml((folder / "workflow/artifacts.yaml").read_text(encoding="utf-8"), "artifacts")
    plan = JobPlan(read_experiments(config), artifacts, lambda name: str(folder / name))
    figures = list(folder.glob("figures/*.pdf"))
    settings = plan.artifact(document) | {"captions": plan.captions([path.stem for path in figures])}
    inputs = [folder / f"paper/{document}.typ", *folder.glob("paper/*.typ"), *figures]
    words = []

    def changed(path):
        dataset = open_dataset(path)
        for part, change in (changes or {}).items():
            if part in path.removeprefix(str(folder)):
                change(dataset)
        return dataset

    def read(main, timestamp, **options):
        words.extend(_words(json.loads(typst.query(main, "selector(par).or(list).or(heading)", **options))))
        return b""

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "_open", changed)
        patch.setattr(typst, "compile", read)
        {"report": report, "levels": levels_report}[document].run(Job(inputs, [scratch / "unused"], settings))
    return " ".join("".join(words).split())


def _words(content):
    if isinstance(content, list):
        for item in content:
            yield from _words(item)
    elif content["func"] == "text":
        yield content["text"]
    else:
        yield " " * (content["func"] in ("space", "par", "item", "heading"))
        for key in ("body", "child", "children"):
            yield from _words(content.get(key, []))


def judged(words, verdict):
    """Return a change that gives this verdict to the claims that start with `words`."""

    def change(claims):
        pairs = zip(claims["claim"].values, claims["verdict"].values, strict=True)
        claims["verdict"] = "row", [verdict if claim.startswith(words) else old for claim, old in pairs]

    return change


def scaled(variable, factor, algorithm=None):
    """Return a change that multiplies a variable, for the methods whose labels start with `algorithm`."""

    def change(dataset):
        own = dataset[variable]
        chosen = dataset["algorithm"].str.startswith(algorithm) if algorithm else True
        dataset[variable] = (own * factor).where(chosen, own)

    return change
