from decimal import Decimal

import pytest

from parking.rules.grammar.reader import read
from tests.support.rule_texts import cases, said


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "120 min": "2h | 120.0 | 2:00 | 02:00:00 | 2 hours max | 2P | P120 | PT2H | "
            "Höchstparkdauer 2 Std. | "
            "durée max 2h | máximo 2 horas | Two-hour parking | 2 hours no return within 1 hour",
            "90 min": "1h30 | 1½ hours | 1,5 Std. | 1 hour and 30 minutes | hora y media | 90m",
            "30 min": "1/2 hr | 1/2P | 0:30 | une demi-heure",
            "1440 min": "24 hours | 1 day",
            "unlimited": "no limit | none | unbegrenzt | sans limite | sin límite",
            "": "n/a | -",
        }
    ),
)
def test_limits(text, meaning):
    assert said(text, "limit") == meaning


@pytest.mark.parametrize(
    ("text", "currency", "costs"),
    [
        ("2.00", "", {30: "1", 120: "4"}),
        ("$.50", "", {120: "1"}),
        ("2€50 de l'heure", "EUR", {120: "5"}),
        ("4 PLN/1 hour", "PLN", {90: "6"}),
        ("0.50 EUR/15 minutes", "EUR", {15: "0.5", 20: "1"}),
        ("50p per half hour", "GBP", {60: "1"}),
        ("1,20 € je angefangene Stunde", "EUR", {61: "2.4"}),
        ("$2/H-$5/4H", "", {120: "4", 240: "5"}),
        ("10 EUR/day", "EUR", {30: "10", 1500: "20"}),
        ("2 EUR/hour; 9 EUR/day", "EUR", {120: "4", 600: "9"}),
        ("First 30 min free, then £1 per hour, max £8 per day", "GBP", {30: "0", 90: "1", 900: "8"}),
        ("erste Stunde 1 €, jede weitere Stunde 2 €, Tageshöchstsatz 10 €", "EUR", {150: "5", 600: "10"}),
        ("30 premières minutes gratuites, puis 1,50 €/h", "EUR", {150: "3"}),
        ("primera hora gratis, después 1,50 €/hora", "EUR", {60: "0", 180: "3"}),
        ("$2/hr for the first 2 hours then $3/hr ($12 daily max)", "", {180: "7", 600: "12"}),
        ("1 hour £1.20, 2 hours £2, 4 hours £5", "GBP", {45: "1.2", 120: "2", 130: "5"}),
    ],
)
def test_a_price_gives_what_each_stay_costs(text, currency, costs):
    (clause,) = read(text, "price")
    assert clause.paid and clause.tariff.currency == currency
    assert {stay: clause.tariff.cost(stay) for stay in costs} == {m: Decimal(c) for m, c in costs.items()}


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "free": "0 | 0,00 | $0.00 | 0 EUR | free | gratis | gratuit | gebührenfrei | nein | no charge",
            "paid": "yes | $1-$4 an hour | no free parking | not free | nicht kostenlos | payant",
            "paid @ 20:00-08:00": "2€ 20h-8h",
            "paid @ Mo-Sa 10:00-17:00": "Mo-Sa 10-17 | Mo-Sa_10-17h;1,00€/h",
        }
    ),
)
def test_a_column_of_prices_may_only_say_whether_and_when(text, meaning):
    assert said(text, "price") == meaning


@pytest.mark.parametrize("topic", ["", "times", "price"])
def test_a_coin_before_a_limit_is_no_hourly_rate(topic):
    (clause,) = read("09:00AM-07:00PM TUE-SAT $0.10 90", topic)
    assert (clause.paid, clause.tariff, clause.max_stay_minutes) == (True, None, 90)


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "": "no | N | 0 | none | n/a | nein",
            "ban": "yes | X | 1 | oui | Tow-away zone | Clearway | Halteverbot | Prohibido aparcar",
            "ban @ 24/7": "At any time | no waiting at any time",
            "ban @ Tu 06:00-14:00": "Tue 6am-2pm | Stationnement interdit le mardi de 6h à 14h | "
            "Tue no parking 6am-2pm | 6am-2pm Tue street cleaning, tow away",
            "ban @ Mo-Sa": "No parking except Sundays",
            "ban, except permit:a @ 08:00-18:00": "Halteverbot 8-18, Bewohner mit Parkausweis A frei | "
            "8am-6pm except zone A permits",
        }
    ),
)
def test_bans(text, meaning):
    assert said(text, "ban") == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "only disabled": "Disabled only | Blue badge holders | Réservé aux PMR | nur für Behinderte",
            "240 min, only charging": "EV charging only, 4 hours max",
            "30 min, only loading @ Mo-Fr 08:00-14:00": "Carga y descarga L-V 8-14 h, máximo 30 min | "
            "Loading zone, 30 min, Mon-Fri 8am-2pm | 30Min Com Mon-Fri 0800-1400 | LZ30 M-F 8A-2P",
            "only permit:k permit:12": "Permit holders zones K and 12 only | "
            "Bewohner mit Parkausweis K und 12",
            "paid, except permit:residents": "Permit holders or pay and display | Parkschein/Bewohnerparken",
            "120 min, except permit:q": "2 hour parking except area Q permits | 2 hours, permit Q exempt",
        }
    ),
)
def test_reservations_and_exemptions(text, meaning):
    assert said(text) == meaning


@pytest.mark.parametrize(
    ("text", "meaning"),
    cases(
        {
            "paid, 180 min @ Tu-Sa 09:00-19:00": "3 Hour Max $2.00 HR 9am-7pm Tue-Sat (Mobile Pay) | "
            "Di-Sa 9-19 Uhr; max. 3 h; 1,10 € je 30 Min. | Zona azul de martes a sábado de 9 a 19, máx. 3 h",
            "60 min @ Mo-Th 09:00-19:00 + Fr 09:00-16:00": "1HR Pas Mon-Thur 0900-1900 / Fri 0900-1600 | "
            "1 hours @ (Mo-Th 09:00-19:00; Fr 09:00-16:00)",
            "120 min @ 08:00-16:00 | ban @ 16:00-18:00": "2h 8-16 no parking 16-18",
            "Mo-Sa 08:00-18:00 | free @ Su": "Mon-Sat 8am-6pm, Sun free",
            "only loading @ 07:00-10:00 | paid": "Loading 7-10am, $2/hr",
            "free @ Su | 120 min": "Free Sundays, 2 hours max",
            "120 min @ 10:00-18:00 | unlimited @ 18:00-24:00": "2 hr 10am-6pm, no limit after 6pm",
            "only disabled @ Mo-Fr | paid @ Sa-Su": "Disabled Mon-Fri, otherwise $1/hr",
            "120 min @ 24/7": "2 hr max, 24 hours",
        }
    ),
)
def test_terms_go_with_their_own_times(text, meaning):
    assert said(text) == meaning


UNREAD = {
    "limit": "2 | 10 | 24 | 0 | 360180 | 1-2 hours | 1-2 h | 1.30 h | 2 hours, 4 hours | min 2 hours | "
    "-120 | "
    "2 hours or more | 2 hours per day | 2² h | 2.5 m | Mit Parkscheibe | 2h - 8h-18h",
    "price": "n/a | none | - | 1.50-2.50 | 1 a 2 | -1 | 1,000 | 9999 | first hour free | 30 min free | "
    "$2/month | 0.35 EUR/kWh | 2 €/h, 3 $/day | from $2 | $2/hr, $3/hr | $2/hr, free | free with permit | "
    "2 hours",
    "ban": "when it snows | No parking after 6pm | No overnight parking | No loading 7-9am | free | D | "
    "May | "
    "No parking except Sun 8am-6pm | No parking except loading 7-10am | Parking Mon-Fri 8am-6pm | "
    "not no parking Sun | no parking for buses",
    "times": "8am-6pm, Sun free | 8am-6pm except Sun free | Mon-Fri 8am-6pm, Sun no parking",
    "": "120 | 2.00 | yes | 24 hours | 10-12 | 1200-1400 | 100-200 W | 2019-01-04 | 4/1/2017 1:00:00 AM | "
    "the | "
    "Not public | not residents | Disabled free | Residents 2 hours | 2 hours 8am-6pm only | "
    "2h 8-18, permit holders only | $2/hr except disabled 3 hours | Free Sun, Mon-Fri 8-18 | "
    "$2/hr, 2h Mon-Fri 8-18, 4h Sat 9-13 | Pay Mon-Fri 8-18, Sat 9-13 2h | Mon 8-18 no parking, Sat | "
    "Mon-Fri: 7-9am no parking, 9am-4pm 2 hours",
}


@pytest.mark.parametrize(("text", "topic"), cases(UNREAD))
def test_terms_that_are_in_doubt_are_unread(text, topic):
    assert read(text, topic) is None
