import pytest

from vmsim.sweep.stages.report.rounding import percent, with_error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(1938.7, 5.6, "1939 ± 6"), (933.2, 74, "930 ± 70"), (115.234, 0.14, "115.23 ± 0.14"), (float("nan"), 1, "")],
)
def test_a_number_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


def test_percentages():
    assert [percent(share) for share in (0.00083, 0.0241, 1.512)] == ["0.08 %", "2.4 %", "150 %"]
