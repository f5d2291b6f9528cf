from collections.abc import Iterator
from typing import Any

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from parking.console import explaining
from parking.curb import review
from parking.lib.errors import Refusal
from parking.management.base import FpsCommand, region_called
from parking.models import Region, RuleProfile
from parking.models.explanation import key_of
from parking.rules.meanings import plain

# The history needs a user. Nobody can log in as this one, or give a colleague its name.
_USER = "(command line)"


class Command(FpsCommand):
    help = "List the texts that hold spaces back, or say what one of them means."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "text", nargs="?", metavar="TEXT", help="as listed; case and spacing do not matter"
        )
        parser.add_argument("--region", required=True, metavar="SLUG")
        parser.add_argument("--column", metavar="HEADER", help="in place of TEXT: every text of this column")
        verb = parser.add_mutually_exclusive_group()
        verb.add_argument("--means", metavar="WORDS", help='such as "no parking Mon-Fri 7am-9am"')
        verb.add_argument("--rules", metavar="NAME", help="one of staff's sets of rules")
        verb.add_argument("--ignore", action="store_true", help="it does not matter")
        verb.add_argument("--forget", action="store_true", help="take its explanation back")
        parser.add_argument("--check", action="store_true", help="only show how it is understood")
        parser.add_argument("--json", action="store_true", help="print JSON")

    def run(self, **options: Any) -> None:
        region = region_called(options["region"])
        named = [options[name] for name in ("text", "column") if options[name] is not None]
        acting = options["ignore"] or options["forget"] or {options["means"], options["rules"]} != {None}
        if len(named) != acting:
            raise Refusal("Give a TEXT or --column, with one of --means, --rules, --ignore and --forget.")
        if acting:
            subject = _subject(region, named[0], whole_column=options["column"] is not None)
            answer = (_forget if options["forget"] else _explain)(region, subject, options)
        else:
            answer = _listing(region)
        answer["held_back"] = review.held_back(region).count()
        if options["json"]:
            self.say_json(answer)
        else:
            self.say("\n".join(_lines(answer)))


def _listing(region: Region) -> dict[str, Any]:
    subjects = review.subjects(region).values()
    return {
        "unread": [
            {"text": each.text, "column": each.column, "spaces": each.held_back, "street": each.street}
            for each in subjects
            if each.held_back and not each.whole_column
        ],
        "explained": [
            {
                "text": each.text,
                "whole_column": each.whole_column,
                "spaces": each.spaces,
                "said": given.said,
                "by": given.made_by and given.made_by.username,
                "at": given.made_at.isoformat(),
            }
            for each in subjects
            if (given := each.explanation)
        ],
    }


def _subject(region: Region, text: str, whole_column: bool) -> review.Subject:
    """A text can be given without its column, if no other column has it."""
    subjects = review.subjects(region)
    if subject := subjects.get(key_of(text, whole_column)):
        return subject
    alike = [
        each
        for each in subjects.values()
        if not whole_column and each.column and plain(each.text) == plain(f"{each.column}: {text}")
    ]
    if len(alike) > 1:
        raise Refusal(
            f"Several columns have this text. Give one of: {', '.join(repr(s.text) for s in alike)}."
        )
    if not alike:
        raise Refusal(
            f"No space of {region.slug} has {'an unread column' if whole_column else 'the unread text'} "
            f"{text!r}. `explain --region {region.slug}` lists them."
        )
    return alike[0]


def _explain(region: Region, subject: review.Subject, options: dict[str, Any]) -> dict[str, Any]:
    words, name = options["means"], options["rules"]
    if words is not None and not words.strip():
        raise Refusal("--means needs words. For a text that does not matter, give --ignore.")
    draft = subject.draft(
        region, words=(words or "").strip(), profile=None if name is None else _profile(name)
    )
    answer = {"text": subject.text} | explaining.understood(subject, draft)
    if options["check"]:
        return answer
    draft.made_by = _user()
    return answer | {"returned": explaining.save(subject, draft)}


def _forget(region: Region, subject: review.Subject, options: dict[str, Any]) -> dict[str, Any]:
    if options["check"]:
        raise Refusal("--check does not go with --forget.")
    if not subject.explanation:
        raise Refusal(f"{subject.text!r} has no explanation of its own in {region.slug}.")
    return {"text": subject.text, "returned": -explaining.take_back(subject.explanation, _user().pk)}


def _profile(name: str) -> RuleProfile:
    if profile := RuleProfile.objects.filter(name=name).first():
        return profile
    names = ", ".join(repr(each.name) for each in RuleProfile.objects.all()) or "none yet"
    raise Refusal(f"There is no set of rules {name!r}. The sets are: {names}.")


def _user() -> User:
    locked = {"is_active": False, "password": make_password(None)}
    return User.objects.get_or_create(username=_USER, defaults=locked)[0]


def _lines(answer: dict[str, Any]) -> Iterator[str]:
    for each in answer.get("unread", ()):
        yield f"Unread      {each['spaces']:>7,}  {each['text']}" + f"  ({each['street']})" * bool(
            each["street"]
        )
    for each in answer.get("explained", ()):
        text = f"Every text of {each['text']}" if each["whole_column"] else each["text"]
        yield f"Explained   {each['spaces']:>7,}  {text}  ({each['said']})"
    for sentence in answer.get("understood", ()):
        yield f"Understood           {sentence}"
    for each in answer.get("outcomes", ()):
        rules = [*each["sentences"], *(f"Still held back by {text}" for text in each["unread"])]
        yield f"Spaces      {each['spaces']:>7,}  {'; '.join(rules)}"
    if answer.get("other_spaces"):
        yield f"Spaces      {answer['other_spaces']:>7,}  with other rules"
    if answer.get("returned", 0) > 0:
        yield f"Returned    {answer['returned']:>7,}"
    yield f"Held back   {answer['held_back']:>7,}"
