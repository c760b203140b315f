"""Every call form of LoopTools in every regularisation, from Fortran, C and C++, against Python."""

import textwrap
from functools import cache
from itertools import product

import numpy as np
import pytest
from native_support import assert_agree, rows

import loopcore as lc

MUDIM, DELTA, UVDIV, PHOTON = 3.0, 0.75, 0.5, 5.0
RANKS = [2, 3, 4, 5, 4]
# Physical points. From B on, the first propagator is a photon between two particles on shell.
INVARIANTS = [[], [1], [1, -7, 1], [1, 1, 4, 4, -5, 30], [1, 1, 0, 4, 4, -3.2, 4.5, 18, -7, 28.4]]
MASSES2 = [[2], [0, 1], [0, 1, 1], [0, 1, 3, 4], [0, 1, 3, 6, 4]]
COMPLEX = [[2 - 0.25j], [2 - 0.25j, 1], [2 - 0.25j, 1, 1], [0, 1, 3 - 0.25j, 4], [0, 1, 3 - 0.25j, 6, 4]]


@cache
def places(n, suffix, photon):
    """For each identifier, the factors of eps^0, 1/eps and 1/eps^2."""
    invariants, masses2 = INVARIANTS[n - 1], (COMPLEX if suffix else MASSES2)[n - 1]
    results = {
        "abcde"[n - 1] * 2: lc.coefficients(invariants, masses2, RANKS[n - 1], mu2=MUDIM, tolerance=1e-12)
    }
    if n == 2:
        results["dbb"] = lc.dB(*invariants, *masses2, rank=3, mu2=MUDIM, tolerance=1e-12)
    found = {}
    for prefix, r in results.items():
        if photon > 0:
            parts = r.value(DELTA, np.log(photon / MUDIM)), UVDIV * r.uv, 0 * r.uv
        else:
            parts = r.value(DELTA, 0, np.pi**2 / 6), UVDIV * r.uv + r.ir1, r.ir2
        found |= dict(zip([prefix + label for label in r.labels], np.transpose(parts), strict=True))
    found.pop("dbb111", None)
    return found


class Fortran:
    name, zero = "forms.F", 1

    def number(self, x, suffix=""):
        return f"({x.real}D0, {x.imag}D0)" if suffix else f"{x}D0"

    def call(self, text):
        return f"call {text}"

    def item(self, index):
        return f"r({index})"

    def source(self, statements):
        lines = [
            "program forms",
            "implicit none",
            '#include "looptools.h"',
            "ComplexType r(Nee), z",
            "memindex h",
        ]
        lines.append("call ltini")
        for s in statements:
            lines += [s] if isinstance(s, str) else [f"z = {s[1]}", f"print *, '@{s[0]}', dble(z), dimag(z)"]
        lines += ["call ltexi", "end"]
        fixed = (x if x[0] == "#" else " " * 6 + "\n     &  ".join(textwrap.wrap(x, 60)) for x in lines)
        return "\n".join(fixed) + "\n"


class C:
    name, zero = "forms.c", 0

    def number(self, x, suffix=""):
        return f"ToComplex2({float(x.real)}, {float(x.imag)})" if suffix else str(x)

    def call(self, text):
        return text if "(" in text else f"{text}()"

    def item(self, index):
        return f"r[{index}]"

    def source(self, statements):
        head = '#include <stdio.h>\n#include "clooptools.h"\n'
        head += 'static void show(int k, cComplexType z) { printf("@%d %.17g %.17g\\n", k, Re(z), Im(z)); }\n'
        lines = [s if isinstance(s, str) else f"show({s[0]}, {s[1]})" for s in statements]
        lines = ["ComplexType r[Nee]", "memindex h", "ltini()", *lines, "ltexi()", "return 0"]
        return head + "int main(void) {\n" + "".join(f"{line};\n" for line in lines) + "}\n"


def program(language):
    """Its source, and for each row that it prints a description and the numbers."""
    statements, expected = [], []

    def show(name, expressions, values):
        statements.extend((len(expected), expression) for expression in expressions)
        expected.append((f"{name}{suffix}, N = {n}, lambda = {photon}", np.array(values)))

    for name, value in [("mudim", MUDIM), ("delta", DELTA), ("uvdiv", UVDIV)]:
        statements.append(language.call(f"set{name}({language.number(value)})"))
    for photon, n, suffix in product([PHOTON, 0.0, -1.0, -2.0], range(1, 6), ["", "C"]):
        x, known, order = "ABCDE"[n - 1], places(n, suffix, photon), max(0, -int(photon))
        numbers = INVARIANTS[n - 1] + (COMPLEX if suffix else MASSES2)[n - 1]
        arguments = ", ".join(language.number(number, suffix) for number in numbers)
        statements += [language.call(f"setlambda({language.number(photon)})"), language.call("clearcache")]

        # All identifiers once, and after that some of each rank.
        chosen = list(known) if photon > 0 and not suffix else [*list(known)[:: max(1, len(known) // 8)]]
        named = list(known)[: 10 if n == 2 else 2 if n == 1 else 1]
        names = [
            name[: name.index(name.lstrip("abcde")) - 1].upper() + name.lstrip("abcde") for name in named
        ]
        show("named", [f"{name}{suffix}({arguments})" for name in names], [known[k][order] for k in named])
        show("0i", [f"{x}0i{suffix}({k}, {arguments})" for k in chosen], [known[k][order] for k in chosen])
        if order:
            continue
        indices, values = [f"{k}+{e}" for k in chosen for e in range(3)], [known[k] for k in chosen]
        statements.append(f"h = {x}get{suffix}({arguments})")
        show("get", [f"{x}val{suffix}({k},h)" for k in indices], values)
        statements.append(language.call(f"{x}put{suffix}(r, {arguments})"))
        last = language.item(f"N{x.lower() * 2}-3+{language.zero}")
        show("put", [*map(language.item, indices), last], [*np.ravel(values), list(known.values())[-1][0]])
        statements.append(language.call(f"{x}{'put' if n < 3 else '0'}nocache{suffix}(r, {arguments})"))
        count = len(chosen) if n < 3 else 1
        show("nocache", map(language.item, indices[: 3 * count]), values[:count])
    return language.source(statements), expected


def test_the_points_have_ultraviolet_and_infrared_poles():
    for n in range(2, 6):
        assert not np.allclose(*[list(places(n, "", photon).values()) for photon in (0, PHOTON)])
    assert places(4, "C", PHOTON)["dd0000"][1] == pytest.approx(UVDIV / 24)


@pytest.fixture(scope="module")
def programs(prefix, tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("forms"), {}
    for language in (Fortran(), C()):
        source, expected = program(language)
        (folder / language.name).write_text(source)
        found[language.name] = folder / language.name, expected
    return found


@pytest.mark.parametrize(("name", "language"), [("forms.F", "fortran"), ("forms.c", "c"), ("forms.c", "c++")])
def test_every_form(build, programs, name, language, linkage):
    source, expected = programs[name]
    done = build(source, language, "ooptools", linkage, ["-O0"])()
    found = rows(done.stdout)
    assert (len(found), done.stderr) == (len(expected), "")
    for got, (description, values) in zip(found.values(), expected, strict=True):
        assert_agree(got.view(complex), values, description, tolerance=1e-9)
