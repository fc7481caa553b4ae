"""Settings of matplotlib that must not show in our figures."""

FOREIGN = {
    "text.usetex": True,
    "font.size": 30,
    "axes.facecolor": "black",
    "axes.unicode_minus": False,
    "figure.constrained_layout.h_pad": 0.5,
    "savefig.bbox": "tight",
    "savefig.transparent": True,
}
