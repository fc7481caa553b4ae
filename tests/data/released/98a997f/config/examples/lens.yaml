# snakemake --cores 8 --configfile config/examples/lens.yaml
studies:
  # A plane wave of frequency w, seen at y behind a lens that shifts its phase by strength/(1 + s^2).
  lens:
    title: A wave behind a Lorentzian lens
    integral:
      integrand: sqrt(w/(2*pi*i)) * exp(i*w*((s - y)^2/2 + strength/(1 + s^2)))
      limits: [-inf, inf]
      parameters: {w: 6}
    sweep:
      strength: {from: 0, to: 3, step: 0.1}
      y: {from: -2.5, to: 2.5, step: 0.1}
    digits: 16
  # The same wave behind a screen that covers s < 0.
  edge:
    title: Diffraction at an edge
    integral:
      integrand: exp(i*(s - y)^2) / sqrt(pi*i)
      limits: [0, inf]
      closed_form: erfc(-y/sqrt(i)) / 2
    sweep:
      y: {from: -3, to: 6, step: 0.08}
