"""Load the released pickles before hwt is imported, use them, and print what they did."""

import json
import pickle
import sys
import traceback

from released.observing import cases, folder_of, outcome_of


def uses_of(content, uses):
    it = pickle.loads(content)
    again = pickle.loads(pickle.dumps(it))
    return {use: outcome_of(use, it=it, again=again) for use in uses}


def main():
    assert "hwt" not in sys.modules
    found = {}
    for release, name, uses in cases("pickles"):
        try:
            found[f"{release} {name}"] = uses_of((folder_of(release) / f"{name}.pickle").read_bytes(), uses)
        except Exception:
            found[f"{release} {name}"] = traceback.format_exc()
    print(json.dumps(found))


if __name__ == "__main__":
    main()
