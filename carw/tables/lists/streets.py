"""An address that stands in several columns: its house number, and the side on which that goes."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise

from carw.tables.lists import vocabulary as known
from carw.tables.lists.fields import JOINED, Field, joined


class Side(Enum):
    BEFORE = "12 Mill Lane"
    AFTER = "Mühlenweg 12"


def _sides(before: str, after: str) -> dict[Side, re.Pattern[str]]:
    return {Side.BEFORE: re.compile(before, re.I), Side.AFTER: re.compile(after, re.I)}


_COUNTRIES = _sides(
    r"^(us|usa|united states.*|gb|gbr|uk|united kingdom|ie|ireland|fr|fra|france|lu|luxembourg|mc"
    r"|ca|canada|au|australia|nz|new zealand|za|in|india|pk|lk|sg|my|ph|th|vn|hk|ng|ke|gh|ma|dz"
    r"|tn|sn)$",
    r"^(de|deu|germany|deutschland|at|austria|österreich|ch|schweiz|suisse|switzerland|li|nl"
    r"|nederland|netherlands|be|belgium|belgië|belgique|dk|no|se|fi|is|ee|lv|lt|pl|cz|sk|hu|si|hr"
    r"|ba|rs|me|mk|bg|ro|gr|tr|ru|ua|by|it|italia|italy|es|españa|spain|pt|portugal|br|brasil|ar"
    r"|cl|uy|py|bo|pe|ec|co|ve|mx|kr|jp|cn|tw|id|il)$",
)
# A street of such a name is written one way wherever it lies.
_OWN_NAMES = _sides(
    r"\b(st|street|rd|road|ave|avenue|ln|lane|blvd|dr|drive|way|hwy|highway|court|ct|close"
    r"|terrace|crescent|parkway|square|place)\.?( [nsew]{1,2})?$",
    r"(str\.|straße|strasse|gasse|weg|platz|[a-zäöü-]allee|damm|ufer|straat|laan|plein|gracht|kade"
    r"|gatan?|vägen|vej|gade|veien|vegen|katu|utca|ulica|ulice|sokak|caddesi)$|^(ul\.|ulica|am|an"
    r" der) |[\u0370-\u04ff\u2e80-\ud7ff]",
)
# These tell less: California has its Calle Real, and Brussels its Rue Haute 12.
_BORROWED_NAMES = _sides(
    r"^(rue|avenue|boulevard|bd|chemin|allée|impasse|place|quai|route|cours) ",
    r"^(calle|c/|avenida|avda|carrer|camino|paseo|plaza|via|viale|piazza|corso|rua|praça"
    r"|travessa|strada|jalan|aleja)[ .]",
)
_HEADERS = {
    Side.BEFORE: known.Words("rue voie", "adressevoie"),
    Side.AFTER: known.Words(
        "calle altura via vial civico indirizzo rua morada vej gata katu ulica ulice utca sokak "
        "cadde",
        "strasse straat hausn huisn husn direcci domicil logradouro endere osoite улица",
    ),
}
_HOUSE_NUMBER = re.compile(r"(?i)[0-9]{1,5}( ?[-/]? ?([0-9]{1,5}|[a-z]|bis|ter))?|s/?n")
_FIGURES = re.compile(r"[0-9]+")
_NUMBER_AT_AN_END = re.compile(r"^[0-9]+\w?,? |[0-9] ?\w?(,|$)")
_NAMED_BY_A_NUMBER = re.compile(
    r"(?i)(calle|carrera|avenida|diagonal|rua|rang|(\w+ )?(route|highway|hwy)"
    r"|(county|state|township) (road|rd)|[a-z]{2})[ -][0-9]+"
    r"|[0-9]+e? (de \w+|mile \w+|st|street|ave|avenue|rue|rang)"
)
_ORDINAL = re.compile(r"(?i) ?[0-9]+(st|nd|rd|th)\b")
_CORNER = re.compile(r" (&|at) ")
# In so many rows, a street's name does not hold its house's number by chance.
FEWEST_REPEATS = 3


def may_be_house_number(field: Field) -> bool:
    """By its header. Such a column is neither an address nor an id."""
    words = field.words
    is_of_another = any(each.within(words) for each in (known.POSTAL, known.TELEPHONE))
    is_a_number = known.NUMBER.within(words) and not is_of_another
    return known.HOUSE_NUMBER.within(words) or (_is_of_a_street(words) and is_a_number)


def _is_of_a_street(words: Sequence[str]) -> bool:
    return any(each.within(words) for each in (known.STREET, known.ADDRESS, known.HOUSE))


def _is_house_number(field: Field) -> bool:
    """“Street Number” is one; “Street Segment Number” is the number of a segment."""
    if not may_be_house_number(field):
        return False
    words = [word for word in field.words if not known.LINKING.within([word])]
    return known.HOUSE_NUMBER.within(words) or any(
        known.NUMBER.within(pair) and _is_of_a_street(pair) for pair in pairwise(words)
    )


def is_part_of_a_street(field: Field) -> bool:
    """Such as its type or its direction."""
    words = field.words
    if may_be_house_number(field) or known.HOUSE_LETTER.within(words):
        return False
    is_a_part = known.STREET.within(words) and known.STREET_PART.within(words)
    return is_a_part or known.STREET_AFFIX.within(words)


def readings(street: Field, fields: Sequence[Field]) -> list[Field]:
    """The addresses that a street's column gives; then, if that is in doubt, what else it may give.

    `fields` are the list's columns that are still free, the street among them.
    """
    parts = [field for field in fields if field is street or is_part_of_a_street(field)]
    number = _number_column(parts, fields)
    if not number:
        return [street]
    letters = [f for f in fields if f is not number and _is_added_to_a_number(f)]
    numbers = Field(JOINED.join(f.header for f in [number, *letters]), _numbers(number, letters))
    countries = next((f.texts for f in fields if known.COUNTRY.within(f.words)), None)
    by_columns = Side.BEFORE if fields.index(number) < fields.index(street) else Side.AFTER
    sides = _usual_sides(joined(parts), number, by_columns)

    if _repeats(street, number):
        # The other columns only give its parts again. They serve the rows that lack a number.
        lacking = [
            "" if _is_complete(name) or _holds(name, figure) else figure
            for name, figure in zip(street.texts, numbers.texts, strict=True)
        ]
        return [_numbered(street, Field(numbers.header, lacking), countries, sides[0]) or street]

    found = [_numbered(joined(parts), numbers, countries, side) for side in sides]
    numbered = [each for each in found if each]
    if not numbered:
        return [street]
    is_a_street = known.STREET.within(street.words)
    is_complete = street.share(_is_complete) > 0.5
    if _is_house_number(number):
        return [street, numbered[0]] if is_complete and not is_a_street else numbered
    # A mere “No” may be any number: that of a fire station, say.
    if is_complete:
        return [street, numbered[0]] if is_a_street else [street]
    may_be_an_id = number is fields[0] and (_rises(number) or not is_a_street)
    if may_be_an_id or may_be_house_number(number):
        return [street, numbered[0]]
    return numbered if is_a_street else [*numbered, street]


def _numbered(
    street: Field, numbers: Field, countries: Sequence[str] | None, usual: Side
) -> Field | None:
    """None if no row gains a number."""
    addresses, sides = [], Counter[Side]()
    for at, name in enumerate(street.texts):
        by_country = _side_of(countries[at], _COUNTRIES) if countries else None
        side = by_country or _side_of(name, _OWN_NAMES) or usual
        addresses.append(_address(name, numbers.texts[at], side))
        sides[side] += addresses[-1] != name
    if not sides.total():
        return None
    in_order = (street, numbers) if sides[Side.AFTER] > sides[Side.BEFORE] else (numbers, street)
    return Field(JOINED.join(each.header for each in in_order), addresses)


def _is_added_to_a_number(field: Field) -> bool:
    return known.HOUSE_LETTER.within(field.words) and field.share(lambda text: len(text) < 7) == 1


def _number_column(parts: Sequence[Field], fields: Sequence[Field]) -> Field | None:
    """One that is headed as a house number; else one that might be, by its place and its looks."""
    headed = [f for f in fields if _is_house_number(f) and f.share(_has_a_figure) > 0]
    if headed:
        # Alone, “huisnummer-toevoeging” holds both. Beside a number, it is only what is added.
        return min(headed, key=lambda field: known.HOUSE_LETTER.within(field.words))
    others = [field for field in fields if not _is_added_to_a_number(field)]
    first, last = others.index(parts[0]), others.index(parts[-1])
    for field in [*others[last + 1 : last + 3], *others[max(first - 1, 0) : first]]:
        words = set(field.words)
        is_bare = bool(words) and words <= known.NUMBER_BY_A_STREET.whole
        if is_bare and field.share(_is_a_house_s) >= 0.5 and not _counts_rows(field):
            return field
    for field in others:
        if may_be_house_number(field) and not known.OTHER_THING.within(field.words):
            return field
    return None


def _has_a_figure(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_complete(street: str) -> bool:
    """It seems to have a house number, or is a corner and needs none."""
    has_a_number = _NUMBER_AT_AN_END.search(street) and not _NAMED_BY_A_NUMBER.fullmatch(street)
    return bool(has_a_number or _CORNER.search(street))


def _repeats(street: Field, number: Field) -> bool:
    """Whether most streets are written with the very number that their row gives apart."""
    rows = [row for row in zip(street.texts, _numbers(number, []), strict=True) if all(row)]
    repeats = [name for name, figure in rows if _holds(name, figure)]
    if len(repeats) < FEWEST_REPEATS:
        return len(repeats) == len(rows) > 1
    return 2 * len(repeats) > len(rows)


def _holds(street: str, number: str) -> bool:
    """Anywhere in it, and whatever letter is added to either."""
    figures = _FIGURES.findall(number)
    is_in_it = bool(figures) and figures[0] in _FIGURES.findall(street)
    return is_in_it and not _NAMED_BY_A_NUMBER.fullmatch(street)


def _is_a_house_s(text: str) -> bool:
    return bool(_HOUSE_NUMBER.fullmatch(text.removesuffix(".0")))


def _counts_rows(field: Field) -> bool:
    rows = len(field.texts)
    return rows > 1 and field.texts == [str(row) for row in range(1, rows + 1)]


def _rises(field: Field) -> bool:
    """As the numbers of rows do, even after some rows were taken out."""
    if not all(text.isdecimal() and len(text) < 10 for text in field.texts):
        return False
    if len(field.texts) == 1:
        return field.texts == ["1"]
    return all(before < after for before, after in pairwise(map(int, field.texts)))


def _numbers(number: Field, letters: Sequence[Field]) -> list[str]:
    """With what is added to them, as in 18A, 12 bis and 40-2. A register writes 0 for none."""
    found = []
    for at, text in enumerate(number.texts):
        text = text.removesuffix(".0")
        if text in ("", "0"):
            found.append("")
            continue
        for addition in filter(None, (each.texts[at] for each in letters)):
            if addition.isdecimal():
                text += f"-{addition}"
            else:
                text += addition if len(addition) == 1 else f" {addition}"
        found.append(text)
    return found


def _side_of(text: str, patterns: dict[Side, re.Pattern[str]]) -> Side | None:
    return next((side for side, pattern in patterns.items() if pattern.search(text[:200])), None)


def _commonest_side(street: Field, patterns: dict[Side, re.Pattern[str]]) -> Side | None:
    votes = Counter(_side_of(name, patterns) for name in street.sample)
    if votes[Side.BEFORE] == votes[Side.AFTER]:
        return None
    return max(Side, key=lambda side: votes[side])


def _usual_sides(street: Field, number: Field, by_columns: Side) -> list[Side]:
    """For a street whose own name does not tell. Both sides, the likelier first, if in doubt."""
    if by_others := _commonest_side(street, _OWN_NAMES):
        return [by_others]
    words = [*street.words, *number.words]
    for side, spellings in _HEADERS.items():
        if spellings.within(words):
            return [side]
    borrowed = _commonest_side(street, _BORROWED_NAMES) or by_columns
    # OpenStreetMap's tags come in the order of the alphabet, which says nothing of the address.
    if borrowed is by_columns or number.words[-2:] == ["addr", "housenumber"]:
        return [borrowed]
    return [by_columns, borrowed]


def _address(street: str, number: str, side: Side) -> str:
    if not street or not number or _has(street, number, side):
        return street
    if side is Side.BEFORE:
        return f"{number} {street}"
    name, comma, town = street.partition(",")
    return f"{name} {number}{comma}{town}"


def _has(address: str, number: str, side: Side) -> bool:
    """Where a house number stands: not so the 4 of Via 4 Novembre, or the 3 of 3 Maja."""
    if not _has_a_figure(number):
        return number.casefold() in address.casefold().replace(",", " ").split()
    for piece in address.split(","):
        words = piece.split()
        if len(words) > 1 and len(words[-1]) == 1 and words[-1].isalpha():
            words.pop()  # as in Kaiweg 18 a
        if words and _holds(piece.strip(), number):
            is_at_the_end = _holds(words[-1], number)
            # A number that leads a street of English name is the house's in any country.
            leads = side is Side.BEFORE or _side_of(piece, _OWN_NAMES) is Side.BEFORE
            if is_at_the_end or (leads and _holds(words[0], number) and not _ORDINAL.match(piece)):
                return True
    return False
