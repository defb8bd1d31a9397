"""The pages that several apps add to, in the order in which a clerk wants them."""

from django.utils.translation import gettext_lazy as _

from depository.core.pages.layout import Layout
from depository.core.pages.records import lay_out
from holders.models import Account, Holder
from issues.models import Issue

lay_out(
    Issue,
    Layout(
        shown=[
            "",
            "price",
            "duties",
            "schedule",
            "chart",
            "early",
            "offers",
            "largest",
            "sections",
            "security",
        ],
        folded={
            _("Buybacks by date"): ["buybacks"],
            _("Collateral"): ["collateral"],
            _("Trading stops"): ["stops"],
            _("Linked buyers"): ["links"],
            _("Versions of the terms"): ["versions"],
            _("History"): ["history"],
        },
        buttons=[
            "terms",
            "choose_payer",
            "offer_conversion",
            "add_collateral",
            "announce_replacement",
            "announce_early",
        ],
    ),
)
for model in (Holder, Account):
    lay_out(
        model,
        Layout(
            shown=[
                "",
                "accounts",
                "held",
                "encumbrances",
                "payments",
                "applications",
                "consents",
                "banks",
            ],
            folded={_("Journal"): ["journal"], _("History"): ["history"]},
            buttons=["todays_statement"],
        ),
    )
