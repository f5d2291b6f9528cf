from itertools import combinations

import pytest

from parking.importers.city.feeds import pages

STYLES = {
    "numbers": lambda at: f"/zones?page%5Bnumber%5D={at + 1}&page%5Bsize%5D=2",
    "numbers from 0": lambda at: f"/zones?page={at}",
    "offsets": lambda at: f"/zones?limit=2&offset={2 * at}",
    "cursors": lambda at: {"href": f"/zones?cursor={'qxbm'[at]}"},
}


def are_whole(style, names, chosen, count=4):
    def page(at):
        to = {"first": 0, "last": count - 1, "prev": at - 1, "next": at + 1}
        links = {name: STYLES[style](to[name]) if 0 <= to[name] < count else None for name in names.split()}
        return {"data": {"zones": [{"curb_zone_id": (at, each)} for each in "ab"]}, "links": links}

    return pages.are_whole(pages.pages_of([page(at) for at in reversed(chosen)]))


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("names", ["first last prev next", "prev next"])
def test_only_all_the_pages_are_the_whole_feed(style, names):
    subsets = [some for size in range(1, 5) for some in combinations(range(4), size)]
    whole = [some for some in subsets if are_whole(style, names, some)]
    # Two cursors that never meet cannot show what lies between them, unless the last page is named.
    assert whole == [(0, 3)] * (style == "cursors" and "last" not in names) + [(0, 1, 2, 3)]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("names", ["first last prev next", "next"])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_feed_of_any_length_is_whole(style, names, count):
    assert are_whole(style, names, range(count), count)


@pytest.mark.parametrize("chosen", [(0,), (1,), (0, 1), (0, 2, 3), (2, 3)])
def test_next_links_alone_show_a_missing_page(chosen):
    assert not are_whole("numbers", "next", chosen)


def test_the_last_page_alone_is_known_by_its_first_and_last_links():
    assert not any(are_whole(style, "first last next", [3]) for style in STYLES)
