from parking.rules.rule import Rule, Rules
from parking.rules.stacking import MAP_DISAGREES, of_kind, stacked


def test_a_bay_whose_terms_differ_by_the_hour_can_be_given_to_everybody():
    sweeping, days = Rule("signs", "Mo 06:00-08:00", allowed=False), Rule("signs", "Mo-Fr", ("charging",))
    bay = Rules((sweeping, days, Rule("signs", "Mo-Fr", allowed=False), Rule("signs", allowed=False)))
    assert of_kind(bay, None).rules == (sweeping,)
    street = Rules((Rule("street", users=("disabled",)), Rule("street", "Su"), Rule("street", allowed=False)))
    assert of_kind(street, None) == street


def test_where_the_map_is_disputed_its_timed_bans_and_unread_texts_stay():
    rush = Rule("restriction", "Mo-Fr 07:00-09:00", allowed=False)
    mapped = Rules((rush, Rule("restriction", allowed=False)), unreadable="on fair days")
    assert stacked([mapped], [Rules()]) == Rules((rush,)).holding_back(["on fair days", MAP_DISAGREES])
    assert stacked([mapped], [], by_staff=True) == Rules((rush,), unreadable="on fair days")


def test_a_reservation_whose_times_are_unread_leaves_the_maps_standing():
    def bay(user, **more):
        return Rules((Rule(user, users=(user,), **more), Rule(user, allowed=False, **more)))

    assert stacked([bay("disabled")], [bay("loading")]).set_aside_for == ["loading"]
    assert stacked([bay("disabled")], [bay("loading", awaits="Hours: ?")]).set_aside_for == [
        "disabled",
        "loading",
    ]


def test_one_sources_permission_cannot_hide_anothers_ban_in_a_layer_of_the_same_name():
    together = stacked([], [Rules((Rule("feed", paid=True),)), Rules((Rule("feed", "Mo", allowed=False),))])
    assert len({rule.layer for rule in together.rules}) == 2
