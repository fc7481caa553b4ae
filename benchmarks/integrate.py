"""The method "auto" beside acb.integral on two rays and beside mpmath.quad.

The rivals get their best case: the precision and cut-off that give the digits are found first, and only the
last call is timed. hwt's time includes parsing and choosing. A rival that passes --patience seconds is
stopped, and not tried at larger k.
"""

import argparse
import math
import time

import mpmath
from flint import acb, acb_poly, arb, ctx, fmpq
from timing import finish, seconds, target

import hwt
from hwt.core.conversion import to_mpc
from hwt.expressions.parsing.syntax import _parse

# The phase over -i: as text, and as coefficients. Then the rays' angles over pi.
CASES = {
    "Airy (-2)": ("s^3/3 - 2*s", [0, -2, 0, fmpq(1, 3)], (fmpq(5, 6), fmpq(1, 6))),
    "Pearcey (-6, 8)": ("s^4 - 6*s^2 + 8*s", [0, 8, -6, 0, 1], (fmpq(9, 8), fmpq(1, 8))),
    "Pearcey (-4, 1)": ("s^4 - 4*s^2 + s", [0, 1, -4, 0, 1], (fmpq(9, 8), fmpq(1, 8))),
    "swallowtail (-3, 1, 1)": (
        "s^5/5 - s^3 + s^2/2 + s",
        [0, 1, fmpq(1, 2), -1, 0, fmpq(1, 5)],
        (fmpq(9, 10), fmpq(1, 10)),
    ),
}
DIGITS = (16, 30, 100, 300)
KS = (1, 10, 100, 1000)
FAR_KS = (10**4, 10**6, 10**9)


class Impatient(Exception):
    pass


def ours(case, k, digits):
    # Parsed texts are cached, which would hide a cost that users pay.
    _parse.cache_clear()
    text, _, angles = case
    return hwt.integrate(f"-i*({text})", k=k, contour=[f"{angle}*pi" for angle in angles], digits=digits)


def along_rays(case, k, bits):
    """Return each ray with the radius where the integrand has died, and the bits that cancel on the way."""
    _, coefficients, angles = case
    rays, loss = [], 0.0
    for angle in angles:
        turn = complex(acb(angle).exp_pi_i())
        growth = {
            radius: (1j * k * sum(float(c) * (radius * turn) ** n for n, c in enumerate(coefficients))).real
            for radius in (step / 100 for step in range(2000))
        }
        loss = max(loss, max(growth.values()) / math.log(2))
        rays.append((angle, 0.01 + max(radius for radius in growth if growth[radius] > -0.7 * bits - 8)))
    return rays, math.ceil(loss)


def by_arb(case, k, digits, patience):
    goal = math.ceil(digits * math.log2(10))
    rays, loss = along_rays(case, k, goal)

    def attempt(bits, deadline):
        with ctx.workprec(bits):
            exponent = acb_poly([acb(0, k * c) for c in case[1]])

            def integrand(s, _):
                if deadline and time.perf_counter() > deadline:
                    # Arb cannot be interrupted, but it makes short work of zeros.
                    return acb(0)
                return exponent(s).exp()

            bare = integrand if deadline else lambda s, _: exponent(s).exp()
            limits = {"abs_tol": arb(2) ** (loss - bits), "eval_limit": 10**8, "depth_limit": 10**5}
            start, end = (acb.integral(bare, 0, acb(a).exp_pi_i() * radius, **limits) for a, radius in rays)
            if deadline and time.perf_counter() > deadline:
                raise Impatient
            return end - start

    bits = goal + loss + 12
    while (short := goal - attempt(bits, time.perf_counter() + patience).rel_accuracy_bits()) > 0:
        bits += short + 4
    took, value = seconds(lambda: attempt(bits, None))
    return took, to_mpc(value)


def by_mpmath(case, k, digits, patience):
    rays, loss = along_rays(case, k, math.ceil(digits * math.log2(10)))
    with mpmath.workprec(math.ceil(digits * math.log2(10)) + loss + 12):
        if mpmath.mp.prec > 1500:
            # Its nodes alone would outlast the patience.
            raise Impatient
        highest_first = [mpmath.mpc(0, k) * int(fmpq(c).p) / int(fmpq(c).q) for c in reversed(case[1])]

        def attempt():
            deadline = time.perf_counter() + patience

            def integrand(s):
                if time.perf_counter() > deadline:
                    raise Impatient
                exponent = 0
                for coefficient in highest_first:
                    exponent = exponent * s + coefficient
                return mpmath.exp(exponent)

            ends = [mpmath.expjpi(mpmath.mpf(int(angle.p)) / int(angle.q)) * radius for angle, radius in rays]
            return mpmath.quad(integrand, [ends[0], 0, ends[1]])

        attempt()
        return seconds(attempt)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patience", type=float, default=4)
    patience = parser.parse_args().patience
    print(
        "| integral | digits | k | method | hwt, ms | acb.integral / hwt | mpmath.quad / hwt |\n"
        + "|---" * 7
        + "|"
    )
    # The first call loads the library.
    ours(CASES["Airy (-2)"], 1, 16)
    ratios, growths = {}, {}
    for name, case in CASES.items():
        for digits in DIGITS:
            rivals, times = {by_arb: True, by_mpmath: True}, {}
            for k in KS + FAR_KS:
                times[k], result = seconds(lambda case=case, k=k, digits=digits: ours(case, k, digits), 0.15)
                cells = []
                for rival in rivals:
                    try:
                        if not rivals[rival] or k in FAR_KS:
                            raise Impatient
                        took, value = rival(case, k, digits, patience)
                    except Impatient:
                        rivals[rival], took, value = False, patience, None
                    with mpmath.workdps(digits + 10):
                        wrong = value is not None and abs(value / result.value - 1) > mpmath.mpf(10) ** (
                            2 - digits
                        )
                    cells.append(
                        ""
                        if k in FAR_KS
                        else f"{'> ' * (value is None)}{took / times[k]:.1f}{' (wrong)' * wrong}"
                    )
                    if rival is by_arb and k in KS:
                        assert not wrong
                        ratios[name, digits, k] = took / times[k]
                print(
                    "",
                    name,
                    digits,
                    k,
                    result.method,
                    f"{times[k] * 1e3:.2f}",
                    *cells,
                    "",
                    sep=" | ",
                    flush=True,
                )
            growths[name, digits] = (
                times[1000] / times[1],
                max(times[k] for k in FAR_KS) / max(times[k] for k in KS),
            )
    worst = min(ratios, key=ratios.get)
    target(
        "never more than twice as slow as acb.integral",
        f"{1 / ratios[worst]:.2f} times at {worst}",
        ratios[worst] >= 0.5,
    )
    ratio = ratios["Pearcey (-6, 8)", 30, 100]
    target(
        "at least 30 times faster on Pearcey (-6, 8), k = 100, 30 digits", f"{ratio:.0f} times", ratio >= 30
    )
    early, late = (sorted(growth[place] for growth in growths.values()) for place in (0, 1))
    print(f"cost at k = 1000 over cost at k = 1: {early[0]:.1f} to {early[-1]:.1f}")
    target(
        "no growth with k",
        f"dearest k >= 1e4 over dearest k <= 1e3: {late[0]:.2f} to {late[-1]:.2f}",
        late[-1] < 1.5,
    )
    finish()


if __name__ == "__main__":
    main()
