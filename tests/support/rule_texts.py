"""Makes up rules and writes them as cities would. Its words are not taken from the grammar's tables."""

from dataclasses import dataclass
from decimal import Decimal
from random import Random

from parking.rules.grammar.clauses import Clause
from parking.rules.grammar.reader import read
from parking.rules.spans import Span

LANGUAGES = ("en", "de", "fr", "es")
DAY_NAMES = {
    "en": ["Mon Tue Wed Thu Fri Sat Sun", "Monday Tuesday Wednesday Thursday Friday Saturday Sunday"],
    "de": ["Mo Di Mi Do Fr Sa So", "Montag Dienstag Mittwoch Donnerstag Freitag Samstag Sonntag"],
    "fr": ["lun. mar. mer. jeu. ven. sam. dim.", "lundi mardi mercredi jeudi vendredi samedi dimanche"],
    "es": ["lun mar mié jue vie sáb dom", "lunes martes miércoles jueves viernes sábado domingo"],
}
WORDS = {
    "day range": ("{}-{}|{} - {}|{} thru {}", "{}-{}|{} bis {}", "{}-{}|du {} au {}", "{}-{}|de {} a {}"),
    "hours": (
        "{}-{}|{} – {}|from {} to {}",
        "{}-{} Uhr|von {} bis {} Uhr",
        "{}-{}|de {} à {}|entre {} et {}",
        "{}-{} h|de {} a {} horas",
    ),
    "and": (" and | & ", " und | sowie ", " et ", " y "),
    "no holidays": ("except holidays", "außer feiertags", "sauf jours fériés", "excepto festivos"),
    "ban": (
        "No parking|No stopping|Tow-away zone|Street cleaning",
        "Halteverbot|Parken verboten",
        "Stationnement interdit|Défense de stationner",
        "Prohibido aparcar|Prohibido estacionar",
    ),
    "limit": (
        "{} max|Max stay {}|{} parking",
        "Höchstparkdauer {}|max. {}",
        "Durée maximale {}|limité à {}",
        "Máximo {}|Tiempo máximo de {}",
    ),
    "hour": ("hours|hr|h", "Std.|Stunden", "heures|h", "horas|h"),
    "minute": ("minutes|min", "Min.|Minuten", "minutes|mn", "minutos|min"),
    "price": (
        "€{}/hr|{} EUR per hour",
        "{} €/Std.|{} Euro pro Stunde",
        "{} € par heure|{}€/h",
        "{} € por hora",
    ),
    "loading": ("Loading only|Loading zone", "Ladezone", "Réservé aux livraisons", "Carga y descarga"),
    "negation": ("not|no|never", "nicht|kein", "pas|non", "no|nunca"),
}


@dataclass(frozen=True)
class Block:
    days: tuple[int, ...]
    hours: tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Meaning:
    kind: str
    amount: int  # minutes, or cents
    blocks: tuple[Block, ...]
    holidays_off: bool

    @property
    def summary(self):
        spans = {
            Span(
                frozenset(block.days),
                start_minute=start,
                end_minute=end,
                holidays=False if self.holidays_off else None,
            )
            for block in self.blocks
            for start, end in block.hours
        }
        return self.kind, self.amount, spans


def summary(clause: Clause):
    """As a meaning has it. A clause with any other terms gives None."""
    cost = clause.tariff and clause.tariff.currency == "EUR" and clause.tariff.cost(60) * 100
    for kind, amount, terms in (
        ("ban", 0, {"ban": True}),
        ("loading", 0, {"only_for": ("loading",)}),
        ("limit", clause.max_stay_minutes, {"max_stay_minutes": clause.max_stay_minutes}),
        ("price", cost, {"paid": True, "tariff": clause.tariff}),
    ):
        if clause == Clause(clause.spans, **terms):
            return kind, amount, set(clause.spans)
    return None


def make_up(random: Random) -> list[Meaning]:
    """Clauses whose hours differ, so that none contradicts another."""
    starts = random.sample(range(0, 12 * 60, 30), 6)
    meanings = []
    for kind in random.sample(["ban", "limit", "price", "loading"], random.randint(1, 3)):
        amount = {"limit": random.choice([15, 30, 90, 120, 240]), "price": random.randrange(10, 900, 5)}
        blocks = tuple(_block(random, starts.pop()) for _ in range(random.randint(1, 2)))
        meanings.append(Meaning(kind, amount.get(kind, 0), blocks, random.random() < 0.2))
    return meanings


def _block(random: Random, start: int) -> Block:
    first = random.randrange(5)
    days = random.choice([range(first, random.randint(first + 2, 7)), random.sample(range(7), 2), [first]])
    noon = start + random.choice([60, 150, 240])
    evening = noon + 120, random.choice([20 * 60, 23 * 60 + 30, 24 * 60, 26 * 60])
    return Block(tuple(sorted(days)), random.choice([((start, noon),), ((start, noon), evening)]))


class Writer:
    def __init__(self, random: Random, language: str):
        self.random, self.language = random, language
        self.names = random.choice(DAY_NAMES[language]).split()
        self.days_first, self.terms_first = random.random() < 0.6, random.random() < 0.7
        self.clock = random.choice(
            {"en": ["am", "A", " a.m.", ":", ""], "de": [":", "."], "fr": ["h", " h ", ":"], "es": [":"]}[
                language
            ]
        )

    def word(self, key: str) -> str:
        return self.random.choice(WORDS[key][LANGUAGES.index(self.language)].split("|"))

    def text(self, meanings: list[Meaning]) -> str:
        return self.random.choice(["; ", " / ", ", "]).join(map(self._clause, meanings))

    def _clause(self, meaning: Meaning) -> str:
        times = ", ".join(map(self._block, meaning.blocks))
        if meaning.holidays_off:
            times += f" ({self.word('no holidays')})"
        terms = self.word(meaning.kind).format(self._amount(meaning))
        return f"{terms}{self.random.choice([' ', ': '])}{times}" if self.terms_first else f"{times}: {terms}"

    def _amount(self, meaning: Meaning) -> str:
        if meaning.kind == "price":
            return f"{Decimal(meaning.amount) / 100:.2f}".replace(".", "." if self.language == "en" else ",")
        if meaning.amount % 60:
            return f"{meaning.amount} {self.word('minute')}"
        return f"{meaning.amount // 60} {self.word('hour')}"

    def _block(self, block: Block) -> str:
        names = [self.names[day] for day in block.days]
        run = len(names) > 2
        days = self.word("day range").format(names[0], names[-1]) if run else self.word("and").join(names)
        hours = self.word("and").join(
            self.word("hours").format(*map(self.time, pair)) for pair in block.hours
        )
        return f"{days} {hours}" if self.days_first else f"{hours} {days}"

    def time(self, minutes: int) -> str:
        hour, minute = divmod(minutes if minutes == 1440 else minutes % 1440, 60)
        if "a" in self.clock.lower():
            half = self.clock.translate(str.maketrans("aA", "pP")) if 12 <= hour < 24 else self.clock
            return f"{(hour - 1) % 12 + 1}{f':{minute}' if minute else ''}{half}"
        if "h" in self.clock:
            return f"{hour}{self.clock}{minute or ''}".strip()
        return f"{hour if self.language == 'de' else f'{hour:02}'}{self.clock}{minute:02}"


def said(text, topic=""):
    """A reading in few words, such as "paid, 120 min @ Mo-Fr 08:00-18:00 | ban @ Su"."""
    clauses = read(text, topic)
    return None if clauses is None else " | ".join(map(_said, clauses))


def _said(clause):
    terms = [
        clause.ban and "ban",
        {True: "paid", False: "free", None: ""}[clause.paid],
        clause.max_stay_minutes and f"{clause.max_stay_minutes} min",
        clause.unlimited and "unlimited",
        clause.only_for and f"only {' '.join(clause.only_for)}",
        clause.exempt and f"except {' '.join(clause.exempt)}",
    ]
    times = [
        (span.when or "24/7")
        + (span.during and f" in {span.during}")
        + (span.except_during and f" outside {span.except_during}")
        for span in clause.spans
    ]
    return " @ ".join(filter(None, [", ".join(filter(None, terms)), " + ".join(times)]))


def cases(table):
    """Each meaning has its spellings, parted by bars."""
    return [(text, meaning) for meaning, texts in table.items() for text in texts.split(" | ")]
