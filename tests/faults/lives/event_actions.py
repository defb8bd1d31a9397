"""Buybacks, conversions, early redemptions and refunds."""

from decimal import Decimal

from holders.accounts import find_account
from payments.buybacks import applications, arranging, contents, undoing
from payments.conversion import answers, consents, execution, offers
from payments.early import announcing, refunds
from payments.models import Application, Consent
from payments.models.early import in_force
from tests.faults.lives.debts import Redemption
from tests.faults.lives.income_actions import checking_the_limit
from tests.faults.lives.life import HOLDERS, REASON, NothingToDo
from tests.faults.lives.model import DAY

STANDS = "Возражение"  # the contract of a sale that is neither withdrawn nor undone


def _applications(life, *states):
    own = Application.objects.filter(buyback__issue=life.issue, state__in=states)
    return own.exclude(contract=STANDS)


def _open_offer(life):
    return life.pick(life.issue.conversion_offers.filter(state="open"))


def apply_to_sell(life):
    number = life.pick(HOLDERS)
    on = life.pick([each for each in life.buyback_dates if each > life.today][:2])
    account, quantity = find_account(number), life.some_of(number)
    paper = contents.known_contents(life.issue, account, on)
    paper |= {"agrees": True, "is_signed": True, "received_on": life.today}
    with checking_the_limit(life, number, on, quantity):
        application = applications.receive(
            life.actor, issue=life.issue, account=account, day=on, quantity=quantity, **paper
        )
    life.note(f"application {application.pk}: {quantity} from {number} on {on}")
    if life.chance.random() < 0.7:
        life.do(applications.accept, application=application)


def accept(life):
    application = life.pick(_applications(life, "received"))
    facts = application.account.number, application.date, application.quantity
    with checking_the_limit(life, *facts, application):
        life.do(applications.accept, application=application)


def agree_to_sell(life):
    number = life.pick(HOLDERS)
    application = life.do(
        arranging.arrange,
        issue=life.issue,
        account=find_account(number),
        day=life.pick([life.soon(), life.soon(), life.recently()]),
        quantity=life.some_of(number),
        contract="Договор",
        price=life.pick([None, None, Decimal("990.50")]),
        basis=life.pick(["agreement", "objection"]),
    )
    life.note(f"= application {application.pk}")


def agree_to_sell_after_register(life):
    """The price includes income that the coupon's list must leave out. Chance seldom draws it."""
    model, account = life.model, find_account(life.holder_with())
    period = life.pick(model.periods[:-1])
    on = model.following(model.record_date(period) + DAY)
    deal = {"day": on, "quantity": 1, "contract": STANDS, "basis": "objection"}
    life.do(arranging.arrange, issue=life.issue, account=account, **deal)


def sell_today(life):
    """One sale a day, so that its date names its list."""
    number, price = life.holder_with(), life.pick([None, Decimal("990.50"), Decimal("1018.36")])
    if ("buyback", life.today) in life.books.sheets or life.model.is_stopped(life.today):
        raise NothingToDo
    record_dates = map(life.model.record_date, life.model.periods)
    if not life.model.is_worked(life.today) or life.today in record_dates:
        raise NothingToDo
    deal = {"day": life.today, "quantity": life.some_of(number), "price": price}
    account = find_account(number)
    life.do(arranging.arrange, issue=life.issue, account=account, contract="Договор", **deal)
    life.books.buy_back(number, deal["quantity"], price)


def withdraw_application(life):
    application = life.pick(_applications(life, *Application.OPEN))
    life.do(applications.withdraw, application=application, reason=REASON)


def undo_buyback(life):
    application = life.pick(_applications(life, "delivered"))
    life.do(undoing.undo_delivery, application=application, reason=REASON)


def offer(life):
    on = life.pick([life.soon(), life.maturity, life.maturity + DAY])
    life.do(
        offers.make_offer,
        issue=life.issue,
        new_issue=life.new_issue,
        document=REASON,
        offered_on=life.today,
        conversion_date=on,
        consent_by=life.pick([on, min(on, life.soon())]),
    )


def consent(life):
    number = life.pick(HOLDERS)
    quantity = life.some_of(number) * (life.chance.random() < 0.9)
    contract = ("К-1", life.today) if quantity and life.chance.random() < 0.6 else ("", None)
    answer = answers.Answer(number, quantity, life.recently(), None, *contract)
    life.note(f"answer: {quantity} from {number}, of {answer.received_on}, contract {contract[0]}")
    answers.enter_answer(life.actor, _open_offer(life), answer)


def follow_up_consent(life):
    waiting = life.pick(_open_offer(life).consents.filter(state=Consent.State.RECEIVED))
    if life.chance.random() < 0.6:
        life.do(consents.record_contract, waiting, "К-2", life.today)
    else:
        life.do(consents.withdraw, waiting, REASON)


def convert(life):
    life.do(execution.execute, offer=_open_offer(life))


def cancel_offer(life):
    life.do(offers.cancel_offer, offer=_open_offer(life), reason=REASON)


def redeem_early(life):
    wanted = None if life.chance.random() < 0.1 else life.chance.randint(1, 70)
    _announce(life, life.soon(), wanted)


def redeem_between_lists(life):
    """It has its register ahead, and its bonds leave before the next period's register."""
    model, books, on = life.model, life.books, life.today + life.chance.randint(1, 5) * DAY
    if (
        books.coming
        or model.working_days_before(on, life.early_notice) < life.today
        or not any(
            each.first <= on and model.following(on) < model.record_date(each)
            for each in model.periods
        )
    ):
        raise NothingToDo
    books.coming = Redemption(on, life.early_notice, life.chance.randint(1, 11))
    _announce(life, on, books.coming.wanted)


def _announce(life, on, wanted):
    life.do(
        announcing.announce,
        issue=life.issue,
        ground="at_will",
        document=REASON,
        decided_on=life.days[0],
        notified_on=life.days[0],
        day=on,
        wanted=wanted,
    )


def refund(life):
    if life.today < life.days[8]:
        raise NothingToDo
    dates = {"decided_on": life.today, "received_on": life.today, "day": life.soon()}
    life.do(refunds.order_refund, issue=life.issue, ground="banned", document=REASON, **dates)


def cancel_redemption(life):
    life.do(announcing.cancel, redemption=life.pick(in_force(life.issue)), reason=REASON)
