import pytest

from brinkwatch.components import formats


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0042, "0.42%"),
        (3e-4, "0.03%"),
        (1.0, "> 99.9%"),
        (3.6e-21, "< 0.001%"),
        (0.246, "24.6%"),
        (0, "0%"),
        (0.99999, "> 99.9%"),
        (float("nan"), "–"),
    ],
)
def test_probability(value, text):
    assert formats.probability(value) == text


def test_amounts_changes_and_horizons():
    assert formats.money(2.6973785e9, "USD") == "USD 2.70 bn"
    assert [formats.probability_change(value) for value in (3e-4, -0.012)] == ["+0.03 pp", "−1.20 pp"]
    assert [formats.horizon(years) for years in (1 / 12, 1, 1.5, 7.44)] == [
        "1 month",
        "1 year",
        "18 months",
        "7.4 years",
    ]


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (formats.money, 999.4e6, "999 m"),
        (formats.money, 999.6e6, "1.00 bn"),
        (formats.money, 999_600, "1.00 m"),
        (formats.money, 999.6e9, "1.00 tn"),
        (formats.money, -999.6e6, "−1.00 bn"),
        (formats.money, -0.0, "0"),
        (formats.probability, 0.000996, "0.10%"),
        (formats.probability, 0.09996, "10.0%"),
        (formats.probability, 0.09994, "9.99%"),
        (formats.probability_change, 0.00996, "+1.00 pp"),
        (formats.basis_points, 0.000996, "10 bp"),
        (formats.basis_points, -0.0003, "−3 bp"),
        (formats.horizon, 0.999, "1 year"),
    ],
)
def test_the_unit_follows_the_rounded_number(show, value, text):
    assert show(value) == text
