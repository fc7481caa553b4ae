"""The paper's three integrals, as arguments of `hwt.integrate`."""


def paper_point(name, value):
    if name == "airy":
        return {"phase": "airy", "parameters": {"x": f"(3*{value}/4)^(2/3)*exp(2*pi*i/3)"}}
    if name == "instanton":
        return {"phase": "instanton", "k": value}
    parameters = {"x": 0, "y": f"{value}^(3/2)", "z": f"c*{value}^2", "c": {"stokes_near": "0.23"}}
    return {"phase": "swallowtail", "parameters": parameters}
