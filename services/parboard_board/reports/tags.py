"""Name tags and passports to print, and the code on a tag."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass

import segno

from parboard.messages.people import Passport, Person
from parboard.messages.policy import Colour, Policy
from parboard.messages.settings import District, RosterMember
from parboard.rules.directory import Resources
from parboard.rules.unit_names import UnitNames
from parboard_board.reports.printing import render_page
from parboard_board.view.crews import tag_colour

# The board listens for these in web/src/crew/scans.ts.
CODE_PREFIX = "907227"
CODE_DIGITS = 24


@dataclass(frozen=True)
class Posting:
    unit: str | None
    seat: str | None = None


@dataclass(frozen=True)
class Tag:
    person: Person
    colour: Colour | None
    code: str


@dataclass(frozen=True)
class Card:
    unit: str
    passport: Passport
    colour: Colour | None
    crew: list[Tag]


def tag_code(district: str, member_id: str) -> str:
    """Digits alone, which sit on the same keys in every keyboard layout, whatever characters the id has.

    The district is part of it, because badge numbers repeat between neighbours.
    """
    digits = CODE_DIGITS - len(CODE_PREFIX)
    digest = hashlib.sha256(f"{district}/{member_id}".encode()).digest()
    return f"{CODE_PREFIX}{int.from_bytes(digest[:12], 'big') % 10**digits:0{digits}}"


def posting_of(resources: Resources, member: RosterMember) -> Posting:
    """Today's unit and seat, or else the home unit."""
    main = resources.main_id(member.id)
    riders = ((unit, rider) for unit, crew in resources.riding.items() for rider in crew)
    today = (Posting(unit, rider.seat) for unit, rider in riders if resources.main_id(rider.member) == main)
    return next(today, Posting(member.unit))


def tag_of(district: District, member: Person) -> Tag:
    # A roster member also has medical notes, which a template must not be able to reach.
    person = Person(*(getattr(member, field) for field in Person.__struct_fields__))
    return Tag(person, tag_colour(person, district.policy), tag_code(district.district, person.id))


def cards_of(district: District, resources: Resources, unit: str | None) -> list[Card]:
    """A passport for each unit on the roster or named as someone's home, with the tags of its home members."""
    names = UnitNames(district.policy.unit_aliases)
    homes = {home: names.key(home) for home in {member.unit for member in resources.members.values()} if home}
    units = {key: (names.written(home), Passport()) for home, key in sorted(homes.items())}
    units |= {names.key(listed.id): (listed.id, listed.passport) for listed in resources.units.values()}
    wanted = units.keys() & {names.key(unit)} if unit else units.keys()
    crews = defaultdict(list)
    for member in resources.members.values():
        if member.unit and homes[member.unit] in wanted:
            crews[homes[member.unit]].append(tag_of(district, member))
    cards = [_card(district.policy, names, *units[key], crews[key]) for key in wanted]
    return sorted(cards, key=lambda card: (card.unit.rstrip("0123456789"), len(card.unit), card.unit))


def _card(policy: Policy, names: UnitNames, unit: str, passport: Passport, crew: list[Tag]) -> Card:
    kind = names.kind(unit) if passport.kind == "other" else passport.kind
    crew.sort(key=lambda tag: tag.person.role != "officer")
    return Card(unit, passport, policy.passport_colours.get(kind), crew)


def render_tags(district_name: str, tags: list[Tag], cards: list[Card]) -> bytes:
    return render_page("tags.html", district_name=district_name, tags=tags, cards=cards, qr=_qr)


def _qr(code: str) -> str:
    return str(segno.make_qr(code, error="q").svg_data_uri(border=4, light="white", omitsize=True))
