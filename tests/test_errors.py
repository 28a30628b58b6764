import pytest

from termfit.errors import InputError, check_choice, shortened


def test_the_nearest_choice_is_found_in_any_case():
    with pytest.raises(InputError, match="Did you mean 'EONIA'"):
        check_choice("EONAI", ["EURIBOR6M", "EONIA"], "index")


@pytest.mark.parametrize(
    ("name", "width", "short"),
    [
        ("5% Treasury Gilt 2018", 21, "5% Treasury Gilt 2018"),
        ("2.5% Index-linked Treasury Stock 2020", 16, "2.5% Index~ 2020"),
        ("Synthetic 2.25% Mar 2028", 20, "Synthetic~ Mar 2028"),
        ("UKTI 0.125 03/22/2029", 16, "UKTI 0.~/22/2029"),
    ],
)
def test_a_shortened_name_keeps_its_ends(name, width, short):
    assert shortened(name, width) == short
