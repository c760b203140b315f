"""Every form of every integral of module COLLIER, by position and by keyword, against Python."""

from itertools import product

import numpy as np
import pytest
from native_support import assert_agree, rows

import loopcore as lc

MU_UV2, MU_IR2, DELTA_UV, DELTA_IR1, DELTA_IR2 = 3.0, 7.0, 0.3, -0.7, 1.9
RANK = 3
# Light-like legs on both sides of the first propagator, so that there is a double pole.
LEGS = (
    np.array([[5, 0, 3, 4], [4, 1, -2, 1], [-3, 2, 1, 0], [1, -3, 2, 2], [-2, 1, 1, -4], [3, 2, -3, 1]]) / 4
)
LAST = np.array([3, 2, -1, 2]) / 4
MASSES2 = [0, 0, 2 - 0.25j, 3, 0.5, 1.5 - 0.125j]
INVARIANTS = {
    1: "",
    2: "p10",
    3: "p10 p21 p20",
    4: "p10 p21 p32 p30 p20 p31",
    5: "p10 p21 p32 p43 p40 p20 p31 p42 p30 p41",
    6: "p10 p21 p32 p43 p54 p50 p20 p31 p42 p53 p40 p51 p30 p41 p52",
    7: "p10 p21 p32 p43 p54 p65 p60 p20 p31 p42 p53 p64 p50 p61 p30 p41 p52 p63 p40 p51 p62",
}


def kinematics(n):
    if n < 3:
        offsets, masses2 = np.array([[0, 0, 0, 0], [1.25, 0, 0, 0.75]])[:n], [2 - 0.25j] if n == 1 else [0, 1]
    else:
        offsets, masses2 = np.vstack([np.zeros(4), LEGS.cumsum(0)[: n - 2], LAST]), [*MASSES2[: n - 1], 0]
    gaps = [offsets[int(name[1])] - offsets[int(name[2])] for name in INVARIANTS[n].split()]
    return offsets[1:], [gap @ (gap * [1, -1, -1, -1]) for gap in gaps], masses2


def evaluate(quantity, n, rank, mu2):
    momenta, invariants, masses2 = kinematics(n)
    if quantity == "tensor":
        return lc.tensor(momenta, masses2, rank, invariants=invariants, mu2=mu2)
    if quantity == "derivative":
        return lc.dB(*invariants, *masses2, rank=rank, mu2=mu2)
    return lc.coefficients(invariants, masses2, rank, mu2=mu2)


def expected(quantity, n, rank=RANK):
    """Labels, values and UV parts. The stand-in computes at the UV scale, and this at the IR scale."""
    r = evaluate(quantity, n, rank, MU_IR2)
    return r.labels, r.value(DELTA_UV + np.log(MU_UV2 / MU_IR2), DELTA_IR1, DELTA_IR2), r.uv


def indexed(quantity, n, labels, values):
    is_tensor = quantity == "tensor"
    array = np.zeros([RANK + 1] * 4 if is_tensor else [RANK // 2 + 1] + [RANK + 1] * (n - 1), complex)
    for label, value in zip(labels, values, strict=True):
        counts = [label.count(str(k)) for k in range(array.ndim)]
        array[(counts[0] if is_tensor else counts[0] // 2, *counts[1:])] = value
    return array


def inputs(quantity, n, style):
    """Pairs of a keyword and an actual argument."""
    if style == "separate":
        momenta = [(f"p{k}vec", f"p{n}(:, {k})") for k in range(1, n) if quantity == "tensor"]
        invariants = [(name, f"s{n}({k})") for k, name in enumerate(INVARIANTS[n].split(), 1)]
        return momenta + invariants + [(f"m{k}2", f"m{n}({k + 1})") for k in range(n)]
    momenta = [("MomVec", f"p{n}")] * (quantity == "tensor" and n > 1)
    return momenta + [("MomInv", f"s{n}")] * (n > 1) + [("masses2", f"m{n}")] + [("N", n)] * (style == "any")


def forms_of_all_ranks():
    """The routine, the name of its result, and how it is called."""
    yield "A", "A", "coefficients", 1, "separate", "indexed"
    for n, letter in enumerate("ABCDEFG", 1):
        yield "TN", "TN" if n > 1 else "A", "coefficients", n, "any", "list"
        for shape in ("indexed", "list"):
            yield "TNten", "TN" if n > 1 else "TA", "tensor", n, "any", shape
            for style in ("separate", "arrays"):
                yield f"{letter}ten", f"T{letter}", "tensor", n, style, shape
                if n > 1:
                    yield letter, letter, "coefficients", n, style, shape
                if n == 2:
                    yield "DB", "DB", "derivative", n, style, shape


def forms_of_one_entry():
    yield "A0", "coefficients", 1, "separate", False
    for style in ("separate", "arrays"):
        yield from ((f"{letter}0", "coefficients", n, style, False) for n, letter in enumerate("BCDEF", 2))
        yield from ((f"DB{label}", "derivative", 2, style, False) for label in ("0", "1", "00", "11"))
        yield "DB00", "derivative", 2, style, True


def call(routine, arguments, by_keyword):
    # Keywords come in the reverse order, so that two swapped names would show.
    words = [f"{k}={v}" for k, v in reversed(arguments)] if by_keyword else [str(v) for _, v in arguments]
    return f"call {routine}_cll(" + ", &\n".join(words) + ")"


def cases():
    """The statements of each call, and the numbers that it has to print."""
    for (routine, name, quantity, n, style, shape), by_keyword in product(
        forms_of_all_ranks(), [False, True]
    ):
        labels, *parts = expected(quantity, n)
        if shape == "indexed":
            parts = [indexed(quantity, n, labels, part) for part in parts]
        arguments = [(name, "t"), (f"{name}uv", "uv"), *inputs(quantity, n, style), ("rmax", RANK)]
        arguments += [(f"{name}err", "error")] * by_keyword
        statements = [
            f"complex(8), dimension({', '.join(map(str, parts[0].shape))}) :: t, uv",
            "t = 9; uv = 9; error = -1",
            call(routine, arguments, by_keyword),
            "call show(size(t), t, uv)",
            *["if (any(error < 0 .or. error > 1d-8*maxval(abs(t)))) error stop"] * by_keyword,
        ]
        yield f"{routine} {n} {style} {shape}", statements, [part.ravel("F") for part in parts]
    for (routine, quantity, n, style, has_uv), by_keyword in product(forms_of_one_entry(), [False, True]):
        labels, values, uv = expected(quantity, n, 2 if quantity == "derivative" else 0)
        k = labels.index(routine.lstrip("ABCDEF"))
        arguments = [(routine, "t(1)"), *[(f"{routine}uv", "uv(1)")] * has_uv, *inputs(quantity, n, style)]
        statements = [
            "complex(8) :: t(1), uv(1)",
            "uv = 0",
            call(routine, arguments, by_keyword),
            "call show(1, t, uv)",
        ]
        yield f"{routine} {style}", statements, [values[k], uv[k] * has_uv]


def constant(name, numbers):
    items = ", &\n".join(f"({z.real:.17e}_8, {z.imag:.17e}_8)" for z in np.ravel(numbers).astype(complex))
    shape = ", ".join(map(str, np.shape(numbers)[::-1]))
    return f"complex(8) :: {name}({shape}) = reshape([ &\n{items}], [{shape}])"


@pytest.fixture(scope="module")
def program(prefix, tmp_path_factory):
    all_cases = list(cases())
    lines = [
        "program forms",
        "use COLLIER",
        "implicit none",
        f"real(8) :: error(0:{RANK})",
        "integer :: row = 0",
    ]
    for n in INVARIANTS:
        lines += [constant(f"{name}{n}", x) for name, x in zip("psm", kinematics(n), strict=True) if len(x)]
    lines += ["call Init_cll(7)", f"call SetMuUV2_cll({MU_UV2}d0)", f"call SetMuIR2_cll({MU_IR2}d0)"]
    lines += [f"call SetDeltaUV_cll({DELTA_UV}d0)", f"call SetDeltaIR_cll({DELTA_IR1}d0, {DELTA_IR2}d0)"]
    for _, statements, _ in all_cases:
        lines += ["block", *statements, "end block"]
    lines += [
        "contains",
        "subroutine show(count, t, uv)",
        "integer :: count",
        "complex(8) :: t(count), uv(count)",
    ]
    lines += ["print '(i0, *(es25.16e3))', row, t, uv", "row = row + 1", "end subroutine", "end program"]
    source = tmp_path_factory.mktemp("forms") / "forms.f90"
    source.write_text("\n".join(lines) + "\n")
    return source, all_cases


def test_the_cases_have_every_kind_of_pole():
    box = evaluate("tensor", 4, 4, 1)
    assert box.uv.any() and box.ir1.any() and box.ir2.any()
    assert evaluate("derivative", 2, 0, 1).ir1.any()


def test_every_form(build, program, linkage):
    source, all_cases = program
    done = build(source, "fortran", "collier", linkage, ["-O0"])()
    found = rows(done.stdout)
    assert (len(found), done.stderr, done.files) == (len(all_cases), "", {})
    for got, (name, _, numbers) in zip(found.values(), all_cases, strict=True):
        assert_agree(got.view(complex), numbers, name, tolerance=1e-9)
