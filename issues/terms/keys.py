"""The keys of a terms file, and where each is stored.

A key's type, limits and whether it is required all come from its field, so a new term is a field
of `Issue` and a line here.
"""

from dataclasses import dataclass, field
from typing import Any

from issues.models import BuybackDate, Buyer, Collateral, Issue, Issuer, PrintedPeriod, PriorClaim

ISSUER_KEYS = {f"issuer.{name}": name for name in ("name", "short_name", "unp", "address")}

ISSUE_KEYS = {
    "code": "code",
    "number": "number",
    "series": "series",
    "registration_number": "registration_number",
    "isin": "isin",
    "decided_on": "decided_on",
    "currency": "currency",
    "nominal": "nominal",
    "quantity": "quantity",
    "maturity": "maturity",
    "circulation_days": "circulation_days",
    "issuer.account": "issuer_account",
    "placement.start": "placement_start",
    "placement.end": "placement_end",
    "placement.sale": "sale",
    "circulation.holder_kinds": "holder_kinds",
    "circulation.residents_only": "residents_only",
    "circulation.stop_working_days": "stop_working_days",
    "coupon.type": "coupon_type",
    "coupon.rate": "rate",
    "coupon.index": "index",
    "coupon.spread": "spread",
    "coupon.fixing_decimals": "fixing_decimals",
    "coupon.fixing_days_before": "fixing_days_before",
    "coupon.fixing_working_days_before": "fixing_working_days",
    "coupon.reset_periods": "reset_periods",
    "coupon.floor": "floor",
    "coupon.cap": "cap",
    "coupon.yield": "discount_yield",
    "coupon.first_price": "first_price",
    "indexation.series": "indexation_series",
    "indexation.base": "indexation_base",
    "indexation.income_floor": "income_floor",
    "indexation.nominal": "indexes_nominal",
    "record.working_days_before": "record_working_days",
    "record.on_day_off": "record_on_day_off",
    "payment.currencies": "currencies",
    "payment.rate_working_days_before": "rate_working_days",
    "payment.issuer_penalty": "issuer_penalty",
    "payment.holder_penalty": "holder_penalty",
    "buyback.notice_working_days": "buyback_notice_days",
    "buyback.max_share": "buyback_max_share",
    "buyback.price_on_day_off": "buyback_price_on_day_off",
    "buyback.deliver_working_days_before": "buyback_delivery_days",
    "buyback.statement_required": "buyback_needs_statement",
    "buyback.unp_optional": "buyback_unp_optional",
    "buyback.document_optional": "buyback_document_optional",
    "buyback.agreement_optional": "buyback_agreement_optional",
    "buyback.payment_day_fixed": "buyback_payment_day_fixed",
    "buyback.late_may_be_accepted": "buyback_late_allowed",
    "buyback.fax_allowed": "buyback_fax_allowed",
    "buyback.original_within_working_days": "buyback_original_days",
    "early_redemption.record_working_days_before": "early_record_days",
    "early_redemption.notice_working_days": "early_notice_days",
    "refund.within_calendar_days": "refund_calendar_days",
    "refund.counted_from": "refund_from",
    "refund.in_byn": "refund_in_byn",
    "refund.at_ruling_rate": "refund_at_ruling_rate",
    "conversion.allowed": "convertible",
    "conversion.redemption_register_only": "converts_from_register",
    "conversion.consent_calendar_days": "consent_calendar_days",
    "conversion.consent_working_days_before": "consent_working_days_before",
    "conversion.contract_calendar_days": "contract_calendar_days",
    "conversion.contract_working_days": "contract_working_days",
    "security.kind": "security_kind",
    "security.net_assets": "net_assets",
    "security.net_assets_on": "net_assets_on",
    "security.replace_within_months": "replace_within_months",
    "security.objection_calendar_days": "objection_calendar_days",
    "security.objection_working_days": "objection_working_days",
    "security.objection_remedy": "objection_remedy",
    "security.remedy_working_days": "remedy_working_days",
    "security.objection_price_agreed": "objection_price_agreed",
    "security.objection_from": "objection_from",
    "disclosure.early_redemption_working_days": "early_disclosure_days",
    "disclosure.early_redemption_letter_calendar_days": "early_letter_days",
    "disclosure.replacement_calendar_days": "replacement_notice_days",
    "disclosure.lost_collateral_months": "lost_collateral_months",
    "disclosure.amendment_filing_calendar_days": "amendment_filing_days",
    "disclosure.amendment_working_days": "amendment_disclosure_days",
    "disclosure.suspension_working_days": "suspension_disclosure_days",
    "disclosure.ban_working_days": "ban_disclosure_days",
    "disclosure.reorganisation_working_days": "reorganisation_disclosure_days",
    "disclosure.bankruptcy_working_days": "bankruptcy_disclosure_days",
    "disclosure.quarterly_report_calendar_days": "quarterly_report_days",
    "disclosure.annual_report_months": "annual_report_months",
    "disclosure.approved_report_months": "approved_report_months",
}

# The type of the items of each key that is stored as a JSON list.
ITEM_TYPES: dict[str, type] = {"holder_kinds": str, "currencies": str, "reset_periods": int}

PERIODS = "schedule.periods"

# Lists of tables, whose keys are the model's fields. A model of one field is a list of values.
LISTS: dict[str, Any] = {
    "placement.buyers": Buyer,
    "buyback.dates": BuybackDate,
    "security.collateral": Collateral,
    "security.prior_claims": PriorClaim,
    PERIODS: PrintedPeriod,
}

# The table's presence is itself a term.
AT_WILL_TABLE = "early_redemption"


# Every field of an issue that its terms file sets.
ISSUE_FIELDS = [*ISSUE_KEYS.values(), "redeemable_at_will"]


def row_fields(model: Any) -> list[str]:
    return [each.name for each in model._meta.fields if each.name not in ("id", "issue")]


@dataclass
class Terms:
    """An issue's terms as records, saved or not. `lists` is keyed as `LISTS`."""

    issuer: Issuer
    issue: Issue
    lists: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def periods(self) -> list[PrintedPeriod]:
        return self.lists[PERIODS]
