from holders.models import Encumbrance
from tests.builders import held, move, new_order, refused


def encumber(issue, kind, quantity, **more):
    if kind in ("pledge", "arrest"):
        more["beneficiary"] = "ОАО «Банк»"
    new_order(issue, kind, quantity, "1", **more)
    return Encumbrance.objects.latest("id")


def test_releasing_one_pledge_cannot_free_the_bonds_of_another(placed):
    first, second = encumber(placed, "pledge", 30), encumber(placed, "pledge", 50)
    with refused("insufficient_bonds"):
        new_order(placed, "pledge_release", 31, "1", encumbrance=first)
    new_order(placed, "pledge_release", 10, "1", encumbrance=first)
    new_order(placed, "enforcement", 45, "1", "3", encumbrance=second)
    assert (first.remaining, second.remaining) == (20, 5)
    assert (held(placed, "1"), held(placed, "3")) == ({"free": 30, "pledged": 25}, {"free": 45})


def test_a_pledge_cannot_be_released_before_it_began(placed):
    encumber(placed, "pledge", 30)
    later = encumber(placed, "pledge", 30, on="2024-03-01")
    with refused("insufficient_bonds"):
        new_order(placed, "pledge_release", 30, "1", encumbrance=later, on="2024-02-15")


def test_an_order_ends_only_its_own_kind_of_encumbrance_on_its_own_account(placed):
    unpaid = encumber(placed, "unpaid", 30)
    with refused("bad_value"):
        new_order(placed, "unblock", 30, "1", encumbrance=unpaid)
    with refused("bad_value"):
        new_order(placed, "paid", 30, "2", encumbrance=unpaid)


def test_an_arrest_on_pledged_bonds_gives_them_back_to_the_pledge(placed):
    pledge = encumber(placed, "pledge", 80)
    arrest = encumber(placed, "arrest", 60, encumbrance=pledge)
    assert held(placed, "1") == {"free": 20, "pledged": 20, "arrested": 60}
    with refused("insufficient_bonds"):
        new_order(placed, "pledge_release", 21, "1", encumbrance=pledge)

    new_order(placed, "arrest_lifting", 60, "1", encumbrance=arrest)

    assert held(placed, "1") == {"free": 20, "pledged": 80}
    assert (pledge.remaining, arrest.remaining) == (80, 0)


def test_an_arrest_and_a_block_of_free_bonds_end_in_free_bonds(placed):
    arrest, block = encumber(placed, "arrest", 60), encumber(placed, "block", 40)
    assert held(placed, "1") == {"arrested": 60, "blocked": 40}
    new_order(placed, "arrest_lifting", 60, "1", encumbrance=arrest)
    new_order(placed, "unblock", 40, "1", encumbrance=block)
    assert held(placed, "1") == {"free": 100}


def test_bonds_placed_unpaid_cannot_be_sold_until_paid_for(placed):
    new_order(placed, "placement", 10, target="3", unpaid=True)
    with refused("insufficient_bonds"):
        new_order(placed, "sale", 1, "3", "2")
    new_order(placed, "paid", 10, "3", encumbrance=Encumbrance.objects.get())
    assert held(placed, "3") == {"free": 10}


def test_only_bonds_got_in_placement_can_be_marked_unpaid(placed):
    new_order(placed, "sale", 50, "2", "1")
    encumber(placed, "unpaid", 70)
    with refused("insufficient_bonds"):
        encumber(placed, "unpaid", 31)


def test_redemption_takes_from_the_newest_encumbrance_of_its_section(placed):
    older, newer = encumber(placed, "pledge", 30), encumber(placed, "pledge", 20)
    block = encumber(placed, "block", 10)
    move(placed, "redemption", "2024-03-01", 25, "1", from_section="pledged")
    assert (older.remaining, newer.remaining, block.remaining) == (25, 0, 10)
