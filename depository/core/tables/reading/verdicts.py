"""What the reader tells the clerk, and asks, about a table's missing columns and odd rows."""

from collections.abc import Mapping
from dataclasses import replace

from django.utils.translation import gettext as _

from .captions import Captions
from .choices import STRUCK, WRAPPED
from .columns import Matcher
from .layout import Layout
from .leftovers import RowGroup
from .result import Answer, Reading


def report_missing(reading: Reading, layout: Layout, matcher: Matcher) -> None:
    """Says which required columns a table lacks, and which have several candidates."""
    row = layout.header_rows.stop - 1 or None
    unknown = [each for each in layout.headings if not each.key and not each.is_remarks]
    for column in matcher.missing([*layout.matched, *layout.rivals]):
        if not layout.header:
            message = _("the table has no header; say which column this is")
        else:
            message = _("the column was not found; say which column it is, if the file has it")
        if unknown and layout.header:
            titles = ", ".join(f"“{heading.title}”" for heading in unknown)
            message += "; " + _("not recognised: %(titles)s") % {"titles": titles[:300]}
        answers = [Answer.reading(each.title, column.key, each.example) for each in unknown]
        answers += [Answer.constant(column.key)] if column.offers else []
        problem = replace(
            reading.problem("missing_column", message, row, column.key), column=str(column.title)
        )
        reading.errors.append(problem)
        if answers:
            reading.offer(problem, *answers)
    for key, rivals in layout.rivals.items():
        message = _("several columns fit: %(titles)s; choose one")
        titles = ", ".join(f"“{heading.title}”" for heading in rivals)
        problem = reading.problem("bad_value", message % {"titles": titles}, row, key)
        reading.ask(problem, *(Answer.reading(each.title, key, each.example) for each in rivals))


def report_rows(
    reading: Reading,
    captions: Captions,
    left_out: Mapping[tuple[str, str], RowGroup],
    doubted: Mapping[str, RowGroup],
) -> None:
    """`left_out` is by the key that decided it and the reason; `doubted` is by mark or number."""
    for (key, reason), group in left_out.items():
        problem = group.problem(reading, "rows_left_out", reason, key)
        if reading.records or not key:
            reading.warnings.append(problem)
            reading.unconfirmed += [problem] if key else []
        elif said := captions.sources.get(key):
            captions.ask(said, _("every row would be %(reason)s") % {"reason": reason})
        else:
            message = _("no row is left to import; %(cause)s") % {"cause": problem.message}
            reading.errors.append(replace(problem, code="bad_value", message=message))
    if not reading.records and not any(key for key, _reason in left_out):
        if left_out:
            message = _("your choice of rows leaves none to import")
        else:
            message = _("there are no rows under the header")
        reading.errors.append(reading.problem("missing_value", message, reading.header_row))
    for mark, group in doubted.items():
        answers = [Answer(_("Leave these rows out"), "skip-rows", mark)]
        if mark == STRUCK:
            what = _("the text is struck through")
            answers.append(Answer.ignoring(STRUCK, _("Read them like the others")))
        elif mark == WRAPPED:
            what = _("the text seems to continue the row above")
            answers.insert(0, Answer(_("Join it to the row above"), "join-rows", mark))
        else:
            what = _("this looks like a row of the table, but stands above its header")
            answers.append(Answer(_("The table has no header"), "no-header", ""))
        reading.ask(group.problem(reading, "doubtful_row", what), *answers)
