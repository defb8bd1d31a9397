"""Made-up depo orders, on a live issue only: the real issues keep their expected results."""

from depository.core import approvals
from depository.core.actors import Actor
from depository.core.models import Role
from depository.desk.demo.staff import acting_as
from holders.accounts import find_account
from holders.models import Order
from holders.orders.entering import enter_order
from issues.decrees import current_calendar
from issues.pricing import find_issue

Kind = Order.Kind


def load_orders(actor: Actor) -> None:
    clerk, controller = (acting_as(role, actor) for role in (Role.CLERK, Role.CONTROLLER))
    issue, day = find_issue("PRIMER-1"), current_calendar().working_days_before(actor.today, 1)

    def enter(
        kind: str, quantity: int, source: str, target: str, ground: str, to: str = ""
    ) -> Order:
        return enter_order(
            clerk,
            kind=kind,
            issue=issue,
            date=day,
            quantity=quantity,
            from_account=find_account(source),
            to_account=find_account(target) if target else None,
            ground=ground,
            beneficiary=to,
        )

    bank = "ОАО «Пример-Банк» (вымышленный)"
    sale = enter(Kind.SALE, 30, "0100007", "0100008", "Договор купли-продажи № 14")
    pledge = enter(Kind.PLEDGE, 50, "0100006", "", "Договор залога № 7-З", to=bank)
    gift = enter(Kind.GIFT, 5, "0200001", "0200002", "Договор дарения № 3")
    assert sale.approval and pledge.approval and gift.approval  # noqa: PT018
    approvals.approve(controller, sale.approval)
    approvals.approve(controller, pledge.approval)
    approvals.reject(controller, gift.approval, "Подпись на поручении не совпадает с образцом")
    enter(Kind.SALE, 10, "0200005", "0200003", "Договор купли-продажи № 15")
