"""What is wrong or missing in our copy of the paper.

That copy is a machine transcription, so a wrong formula may be the author's or the machine's.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Erratum:
    """One correction. The texts are Markdown with LaTeX."""

    kind: str  #: "formula", "table", "text", "gap", or "remark" where nothing is wrong
    place: str
    printed: str
    right: str
    #: The claims of `ttpolicy.checks.verify` that bear it out. For a formula, the claim holds
    #: only if its check fails on the printed form and passes on the right one.
    evidence: tuple[str, ...]


ERRATA = (
    Erratum(
        "table",
        "the table",
        r"Thirty values, said to solve $w = \xi = 0$ to $10^{-5}$.",
        r"None of the pairs does. The true values are in the regenerated table.",
        ("table-certified", "table-excluded", "table-residuals"),
    ),
    Erratum(
        "table",
        r"the table, down each column",
        r"$t/\eta$ and $T/\eta$ vary with $\eta$.",
        r"They are constant: the text's remark that the ages are proportional to $\eta$ is exact.",
        ("scaling", "table-scaling"),
    ),
    Erratum(
        "formula",
        "(1.8), first branch",
        r"$\bar F^{-p_1}(x)$ in the denominator of the second term.",
        r"$\bar F^{p_1}(x)$. As printed, $v$ jumps at $t$ and does not satisfy (1.6).",
        ("value-early", "value-continuous", "value-solves", "slips"),
    ),
    Erratum("formula", "after (1.10)", "Solve $w = 1$.", "$w = 0$, as in section 2.", ("w-zero",)),
    Erratum(
        "formula",
        "(2.6)–(2.7)",
        r"In $J_{21}$, $\lambda(T)$ multiplies the second summand.",
        "It multiplies the first.",
        ("J21", "slips"),
    ),
    Erratum(
        "formula",
        "(2.8)",
        r"$J_{22}$ has no factor that depends on $\bar F(t)$.",
        r"It is divided by $\bar F^{p_2}(t)$.",
        ("J22", "slips"),
    ),
    Erratum(
        "formula",
        "(2.15) and (2.16)",
        r"$G(x, a)$ and $\bar G(x, a)$.",
        r"$G(a, x)$ and $\bar G(a, x)$, as (2.10) and (2.11) define them.",
        ("gamma-arguments",),
    ),
    Erratum(
        "formula",
        "(2.15)",
        "$a^{n+1}$ in the denominator.",
        r"The rising factorial $a(a+1)\cdots(a+n)$.",
        ("gamma-series",),
    ),
    Erratum(
        "formula",
        "(2.17)",
        r"$(n + a)\,l_{n-1}$.",
        r"$(n + x)\,l_{n-1}$.",
        ("laguerre", "gamma-recurrence"),
    ),
    Erratum(
        "text",
        "section 1, on perfect repair",
        "The age becomes $x$.",
        "It becomes 0, as the rest of the paper has it.",
        ("perfect-repair",),
    ),
    Erratum(
        "text",
        "(1.1) with Definition 1",
        "Any decision may follow any stop, so a failed unit may be replaced at the price $c_p$.",
        "A failure is met by a repair, as (1.6) and the rest of the paper have it. With that "
        "further choice the example would cost less, and would use neither repair 2 nor $T$.",
        ("replace-at-failure",),
    ),
    Erratum(
        "text",
        "start of section 2",
        "The equations are $z = 0$ and $w = 0$.",
        r"They are $\xi = 0$ and $w = 0$. In (2.1), $\mathbf z$ is the pair of them.",
        ("stationary",),
    ),
    Erratum(
        "text",
        "the algorithm",
        r"It starts at $k = 1$ with only $\mathbf x^{(0)}$ set, does not say how to choose "
        r"$\rho$ after the first step, and "
        "returns the iterate before the one that passed the test.",
        r"Start at $k = 0$, state the rule, and return $\mathbf x^{(k+1)}$.",
        ("newton-result",),
    ),
    Erratum(
        "remark",
        "the algorithm's first step",
        r"A full step from $(0, 1)$, whatever the scale.",
        r"It overshoots. With each constant $\rho$ that we tried after it, most of the table's "
        "cases then miss the policy.",
        ("newton-rules",),
    ),
    Erratum(
        "text",
        "the algorithm's stopping test",
        "A small residual means that the point is optimal.",
        r"Only if $0 < t < T$ as well: $w = \xi = 0$ also has a root with $t > T$.",
        ("false-root",),
    ),
    Erratum(
        "remark",
        "the closing remark",
        "$t$ and $T$ were seen to fall as $m$ grows.",
        "They do over the table's range. Both rise again for large $m$.",
        ("trend",),
    ),
    Erratum(
        "remark",
        "Assumption 1",
        "(A4) is listed as a condition of its own.",
        "It follows from (A1), (A5) and (A6).",
        ("A4",),
    ),
    Erratum(
        "text",
        "(A3) with Definition 4",
        r"$\lambda'(x) > 0$ on $[0, \infty)$, for any Weibull shape $m > 1$.",
        r"At age 0 that holds only for $m = 2$. It is harmless: a rise on $(0, \infty)$ will do.",
        ("A3-at-zero",),
    ),
    Erratum(
        "text",
        "(2.15) and (2.16), their ranges",
        r"Asymptotic expansions, for $x \ll a$ and $a \ll x$.",
        r"The example needs them where $x$ is neither. Once corrected, both converge there.",
        ("gamma-series", "gamma-recurrence"),
    ),
    Erratum(
        "gap",
        "after Assumption 1",
        "(A4)–(A6) are said to be necessary for a finite $(t, T)$ policy, without an argument.",
        r"They are. Given (A1)–(A3), the best policy has $0 < t < T < \infty$ just when they hold.",
        ("marks", "necessary"),
    ),
    Erratum(
        "gap",
        "after (1.10)",
        "$g$ is said to follow from $t$ and $T$, but is not given.",
        r"$g = (c_2 - p_2 c_p)\,\lambda(T)$.",
        ("g",),
    ),
    Erratum(
        "gap",
        "(1.8)",
        "The proof that it satisfies (1.6) is left out, and it stops at age $T$.",
        "The book gives a proof. Above $T$, $v = c_2 + (1 - p_2)\\,c_p$.",
        (
            "value-early",
            "value-late",
            "value-continuous",
            "value-solves",
            "drift",
            "handicap-rises",
            "no-better-action",
        ),
    ),
    Erratum(
        "gap",
        "(1.6), above age $T$",
        r"One planned age, no less than $x$, serves for both outcomes of the repair. A unit "
        "renewed after failing above $T$ could then not plan for $T$.",
        "Let the planned age be chosen once the outcome is seen. Only a unit that starts "
        "older than $T$ can meet such a failure. That adds a finite cost, and leaves $g$ as it is.",
        ("no-better-action",),
    ),
    Erratum(
        "remark",
        "the example",
        "It gives the ages, but not what they save.",
        "Replacement saves almost nothing in it. The choice of two repairs is what pays.",
        ("example-savings",),
    ),
)
