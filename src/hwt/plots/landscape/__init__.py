"""An integral's path, drawn over the modulus of its integrand.

The quadrature splits an integrand into terms, amplitude * exp(phase), and moves each term's path into the
valleys of its modulus. This package finds those paths again and shows why they run as they do. It never
decides a value. It has these words, of which only the first is the field's:

    relief      The surface log|term| over the complex plane, with its hills and valleys.
    landmark    A point of a relief that has a name: a saddle, a singular point, a limit, or a joint of two
                pieces of the path.
    trail       One connected piece of a term's path, as a list of samples with their heights. It *passes* the
                landmarks that keep it from sinking further: saddles that it crosses, and singular points
                that it is caught on.
    sketch      All terms of an integral, each with its relief and its trails. `hwt saddles` prints it.
    window      A square of the plane: a term's overview, or a close-up.
    view        A dataset of all that one window shows, in floats.

`picture` runs the steps: `sketch` finds the trails, `windows` frames them, `grids` fills a view for each
window, and `drawing` draws the views. `zeros` locates landmarks, and `notation` writes a term's title.
"""
