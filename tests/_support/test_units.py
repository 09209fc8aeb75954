import pytest

from vmsim._support.units import is_of_kind, one_of, read_quantity


@pytest.mark.parametrize(
    ("kind", "value", "texts"),
    [
        (
            "frequency",
            4,
            ["4 Hz", "4Hz", "4 hz", "0.004 kHz", "4000 mHz", "4e-6 MHz", "25.133 rad/s", "2π×4 Hz", "2pi*4 Hz"],
        ),
        ("frequency", -4, ["−4 Hz", "-2π × 4 Hz", "2*pi*-4 Hz", "-2π·4 rad/s"]),
        ("length", 48, ["48 um", "48µm", "48 μm", "0.048 mm", "4.8e-5 m", "48 microns", "48000 nm"]),
        ("length", 2.884e-3, ["54.5 a0", "54.5 a₀", "54.5 a_0", "2.884 nm", "54.5 bohr"]),
        ("density", 100, ["100 /um^2", "1e10 cm^-2", "100 µm⁻²", "100/µm²", "1×10¹⁴ m^-2", "100 1/um^2", "100 um**-2"]),
        ("time", 250, ["250 ms", "0.25 s", "250000 µs"]),
        ("mass", 22.99, ["22.99 u", "22.99 amu", "3.8176e-26 kg"]),
    ],
)
def test_units_as_people_type_them(kind, value, texts):
    assert [read_quantity(text, kind) for text in texts] == pytest.approx([value] * len(texts), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4", "no unit"),
        ("4 um", "is a length"),
        ("4 /s", "not known"),
        ("2,2 kHz", "write 2.2 kHz"),
        ("Hz", "not a number"),
        ("1e999 Hz", "finite"),
    ],
)
def test_what_is_no_frequency_is_refused_with_the_mend(text, words):
    with pytest.raises(ValueError, match=words):
        read_quantity(text, "frequency")


@pytest.mark.parametrize(
    ("unit", "kind", "size"),
    [
        ("100 Hz", "frequency", 100),
        ("1 000 Hz", "frequency", 1000),
        ("(×10³ Hz)", "frequency", 1000),
        ("2π×Hz", "frequency", 1),
        ("2 pi 100 Hz", "frequency", 100),
        ("kHz×2π", "frequency", 1000),
        ("2π×rad/s", "frequency", 1),
        ("h×MHz", "energy", 1e6),
        ("h×mHz", "energy", 1e-3),
        ("0.5 ms", "time", 0.5),
        ("500 MS", "time", 500),
        ("Milliseconds", "time", 1),
        ("250 nm", "length", 0.25),
        ("1/um^2", "density", 1),
    ],
)
def test_a_unit_may_have_a_size(unit, kind, size):
    assert is_of_kind(unit, kind)
    assert read_quantity(one_of(unit), kind) == pytest.approx(size)


def test_no_number_in_groups_begins_with_zero():
    assert read_quantity("1 100 Hz", "frequency") == 1100
    with pytest.raises(ValueError, match="0 100 Hz"):
        read_quantity("0 100 Hz", "frequency")


def test_the_x_of_xi_multiplies_nothing():
    assert [one_of(unit) for unit in ("xi", "0.5 xi", "x10 Hz")] == ["1 xi", "0.5 xi", "10 Hz"]
