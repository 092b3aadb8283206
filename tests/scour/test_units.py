import pytest

from scourrel_xl.scour.units import conversion, in_feet, is_known, parse_unit


@pytest.mark.parametrize(
    ("spellings", "target", "factor"),
    [
        ("ft|feet|Foot|[ft]|ft.|'", "m", 0.3048),
        ('in|inches|"', "mm", 25.4),
        ("m|Metres|meter", "mm", 1000),
        ("m/s|m s-1|ms-1|m·s^-1|metres per second|m/sec", "m/s", 1),
        ("ft/s|fps|feet per second", "m/s", 0.3048),
        ("km/h", "m/s", 1 / 3.6),
        ("cumecs|m3/s|m^3/s|m3s-1|cubic metres per second", "m3/s", 1),
        ("cfs|ft3/s|cu ft/s|cusecs", "m3/s", 0.028316846592),
        ("cfs/ft|sq ft/s", "m2/s", 0.09290304),
        ("N/cm2", "Pa", 10_000),
        ("kPa|kN/m2", "Pa", 1000),
        ("psf|lb/ft2", "Pa", 47.88026),
        ("psi", "Pa", 6894.757),
        ("days|d", "h", 24),
        ("min", "h", 1 / 60),
        ("yr|years", "h", 8766),
        ("rad", "deg", 57.29578),
        ("°|degrees", "deg", 1),
        ("%|percent", "", 0.01),
        ("ft/ft|m/m|1", "", 1),
    ],
)
def test_the_usual_spellings_convert_by_the_standard_factors(spellings, target, factor):
    for spelling in spellings.split("|"):
        assert conversion(spelling, target) == pytest.approx(factor, rel=1e-6), spelling


@pytest.mark.parametrize(("source", "target"), [("m/s", "m"), ("m2", "m"), ("deg", ""), ("furlong", "m")])
def test_units_of_different_kinds_do_not_convert(source, target):
    assert conversion(source, target) is None


def test_an_unknown_unit_equals_only_itself():
    assert not is_known("blows")
    assert parse_unit("blows").same(parse_unit("Blows"))
    assert not parse_unit("blows").same(parse_unit("piles"))


def test_a_unit_too_small_to_compute_with_is_unknown():
    assert not is_known("um9 " * 8)


def test_units_made_of_feet_are_told_from_others():
    assert all(in_feet(parse_unit(text)) for text in ("ft", "fps", "cfs", "ft2/s"))
    assert not any(in_feet(parse_unit(text)) for text in ("m", "mm", "s", "m3/s", ""))
