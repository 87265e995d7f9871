"""Section 3.2 of Espindola-Winck (2022): worked examples of expectations and filters."""

from exactmp import (
    Uniform,
    example,
    expected_max,
    maximum,
    pnorm_bounds,
    run_filter,
    scalar,
    vector,
)
from exactmp.verify import Example, claim

MEASURED = ["6.537", "11.158"]


@claim(
    "thesis/example-3.2",
    "E[max(U(3,6), U(4,8))] is 8 less the area 17/9 under the product of the distribution "
    "functions, which is 55/9. The p-norm bound is 7.0247.",
    expected="reproduced",
)
def expected_maximum() -> Example:
    laws = [Uniform(3, 6), Uniform(4, 8)]
    worked = Example(laws=laws)
    worked.compare("area", maximum(laws).cdf.integrate(3, 8), "17/9")
    worked.compare(
        "bound, L = 3, p = 10", pnorm_bounds(laws, 10, L=3)[1].upper, "7.0247", within="0.00005"
    )
    return worked.compare("expectation", expected_max(laws), "55/9")


@claim(
    "thesis/example-3.3",
    "Algorithm 3.4 on Table 3.1 ends with E[z | estimate] = z(2), and with 6.692 for the second "
    "state.",
    expected="reproduced",
)
def filtered_run() -> Example:
    model = example("thesis-example-3.3")
    estimate = run_filter(model, MEASURED, "inverse").steps[-1].estimate
    worked = Example(model=model, z=vector(MEASURED), resolution=scalar("1e-9"))
    worked.compare("E[z | estimate]", model.expected_output(estimate), "11.158", within="1e-9")
    return worked.compare("x2(2|2)", estimate[1], "6.692", within="0.0005")
