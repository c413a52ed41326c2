"""The memos that wait for someone to look at them."""

from projections.questions.paging import Page
from projections.results.listed import InReview
from projections.tables.view import View

# "held" sorts after "doubted", so this is one index read backwards.
_WAITING = (
    "SELECT position, review FROM readings WHERE review IS NOT NULL AND superseded_at IS NULL "
    "ORDER BY review DESC, published DESC, position DESC LIMIT :limit OFFSET :offset"
)


def in_review(view: View, page: Page) -> list[InReview]:
    return [
        InReview(
            venue=memo.venue,
            memo=memo.number,
            published=memo.published,
            subject=memo.subject,
            state=state,
            reasons=tuple(each.message for each in (*memo.problems, *(memo.doubts or ()))),
        )
        for position, state in view.index.execute(_WAITING, page.parameters).fetchall()
        if (memo := view.log.event(position).memo)
    ]
