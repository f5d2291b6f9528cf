from datetime import date, timedelta

import pytest

from parking.rules.grammar.reader import read
from tests.support.rule_texts import cases, said


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "08:00-18:00": "8am-6pm | 8A-6P | 8-6pm | 8am-6 | 0800-1800 hrs | 8.00-18.00 Uhr | de 8h à 18h | "
            "de 8 a 18 h | 8 a.m. to 6 p.m. | between 8am and 6pm | 08:00:00-18:00:00",
            "22:00-02:00": "10-2am | 22h-2h | overnight 10pm-2am",
            "12:00-24:00": "noon-midnight | 12pm-12am | 12:00-23:59 | 12:00PM-24:00AM | de midi à minuit",
            "09:30-19:15": "de 9 h 30 à 19 h 15 | 9.30am-7.15pm",
            "24/7": "at any time | 24/7 | 24 hours | 7 days | jederzeit | 24h/24 | todo el día | 00:00-00:00",
            "07:00-09:00 + 15:00-19:00": "7AM - 9AM - 3PM - 7PM | 7-9am & 3-7pm | 7h-9h / 15h-19h",
        }
    ),
)
def test_hours_in_each_spelling(text, meaning):
    assert said(text, "times") == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "Mo-Fr": "M-F | MON THRU FRI | weekdays | Mo.-Fr. | L-V | du lundi au vendredi inclus",
            "Mo-Sa": "M-Sa | L-S",
            "Tu": "Tuesdays | dienstags | Di | le mardi | los martes",
            "Mo,We,Fr": "M,W,F | Mon/Wed/Fri | L, X y V",
            "Mo-Sa; PH off": "werktags | laborables | jours ouvrables | Mo-Sa; PH off",
            "Mo-Fr; PH off": "werktags Mo-Fr | werktags außer samstags | de lunes a viernes no festivos",
            "Su + PH": "Sonn- und Feiertage | Su,PH | domingos y festivos",
            "24/7": "Lu-Di | Lu-Do | Sun-Sat",
            "Mar 01-Nov 30": "Mar-Nov | de mars à novembre | 1.3.-30.11. | 3/1-11/30 | "
            "1 March to 30 November",
            "Jun 15-Sep 15": "del 15 de junio al 15 de septiembre | Jun 15-Sep 15 | "
            "vom 15. Juni bis 15. Sept.",
        }
    ),
)
def test_days_and_seasons_in_each_language(text, meaning):
    assert said(text, "times") == meaning


@pytest.mark.parametrize(
    "text",
    [
        "1st and 3rd Tue",
        "1st. & 3rd. Tue.",
        "Tu[1,3]",
        "1. und 3. Dienstag im Monat",
        "1er et 3e mardi du mois",
    ],
)
def test_numbered_weekdays_fall_on_their_dates(text):
    (span,) = read(text)[0].spans
    september = [date(2026, 9, 1) + timedelta(days) for days in range(30)]
    assert [d.day for d in september if d.weekday() in span.days and (9, d.day) in span.dates] == [1, 15]


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "03:00-05:00 + We 10:00-12:00": "3am-5am, Wed 10am-noon | 3am-5am; Wed 10am-noon",
            "Mo-Fr 09:00-18:00 + Sa 09:00-13:00": "Mo-Fr 9-18 Sa 9-13 Uhr | 9am-6pm Mon-Fri 9am-1pm Sat | "
            "9am-6pm Mon-Fri/Sat 9am-1pm | Mon-Fri, 9am-6pm, Sat, 9am-1pm | 9-18 (L-V), 9-13 (S)",
            "Mo-Fr 07:00-09:00 + Mo-Fr 16:00-18:00": "7-9am, 4-6pm Mon-Fri | Mo-Fr 07:00-09:00,16:00-18:00",
            "Tu-Sa 17:00-24:00": "5PM-12AM-TUES-SAT | Di-Sa_17-24h",
            "Mo-Fr 19:00-06:00 + Sa-Su": "Mo-Fr 19-6 Uhr sowie Sa und So",
            "Mo-Fr 09:00-21:00; PH off + Sa 09:00-15:00": "laborables de 9 a 21 h, sábados de 9 a 15 h | "
            "Mon-Fri 9am-9pm except holidays, Sat 9am-3pm",
            "Apr 01-Sep 30 We 14:00-18:00": "Apr-Sep: We 14:00-18:00 | Wed 2pm-6pm, Apr-Sep",
            "May 01-Jul 31 Mo 08:00-12:00 + May 01-Jul 31 Fr 09:00-13:00": "Mai-Juli: Mo 8-12, Fr 9-13",
        }
    ),
)
def test_days_go_with_their_own_hours(text, meaning):
    assert said(text, "times") == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "Mo-Sa 08:00-18:00": "8am-6pm except Sun | täglich außer sonntags 8-18 | "
            "8am-6pm, not on Sundays | 08:00-18:00; Su off",
            "Mo-Sa 09:00-20:00; PH off": "tous les jours sauf dimanche et jours fériés de 9h à 20h | "
            "9am-8pm, Sundays and holidays excepted | Mo-Sa (außer feiertags) 9-20",
            "08:00-19:00": "8am-7pm including Sunday",
            "08:00-12:00 + 14:00-18:00": "8am-6pm except noon-2pm",
            "Mo 07:00-19:00 + Tu 07:00-10:00": "Mon-Tue 7am-7pm except Tue 10am-7pm",
            "Jan 01-Jul 31,Sep 01-Dec 31 Mo-Fr 09:00-21:00": "L-V 9-21 excepto agosto",
            "Mo-Fr 07:00-16:00 in school days": "Mo-Fr 07:00-16:00; SH off | Mon-Fri 7am-4pm school days | "
            "Mo-Fr 7-16 Uhr außer in den Schulferien",
            "08:00-18:00 outside school days": "8am-6pm except school days | vacaciones escolares de 8 a 18",
            "06:00-14:00 in market days": "market days 6am-2pm | jours de marché de 6h à 14h",
        }
    ),
)
def test_exceptions_and_named_periods_narrow_the_times(text, meaning):
    assert said(text, "times") == meaning


@pytest.mark.parametrize(
    "text",
    [
        *(
            "8 AM",
            "18h",
            "25-26",
            "9-5",
            "4-6",
            "Mon-Fri 4:00-6:00",
            "4-6pm & 7-9",
            "8-midnight",
        ),  # the clock
        *("M-S", "T-F", "Mar 9-14", "M 9-14", "Sa-Di", "Sa-Do 9-14", "Di 9h-12h", "S"),  # the language
        *("1-15 Aug", "Dec 24-26", "01.04-15.10", "4/1-11/3", "Feb 30", "every second Tuesday"),  # dates
        *("2am-6am Mon 9am-11am", "8-10am Mon, Tue, Wed 9-11am", "Mon-Wed-Fri", "Mon 8am - Fri 6pm"),
        *("6pm-8am Mon-Fri and weekends", "Sat, school days 8-9am", "Apr-Oct Mon 8-14, Sat 8-13"),
        *("Mon-Fri except Wed 10am-2pm", "8am-6pm except Sat, Sun 10am-noon", "Mon except Mon", "Su off"),
        *("overnight", "after 6pm", "sunrise-sunset", "from Monday", "on market days", "2031 Jan 01"),
        *("8am-6pm except", "Mon-Fri 8am-6pm,", "(Mon-Fri 8am-6pm", "Sat 8am -"),  # cut short
    ],
)
def test_times_that_are_in_doubt_are_unread(text):
    assert read(text, "times") is None
