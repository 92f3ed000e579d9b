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
    r"^(us|usa|united states|gb|gbr|uk|united kingdom|ie|ireland|fr|fra|france|lu|luxembourg|mc"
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
        "calle altura via civico indirizzo rua morada vej gata katu ulica ulice utca sokak cadde",
        "strasse straat hausn huisn husn direcci domicil logradouro endere улица",
    ),
}
_HOUSE_NUMBER = re.compile(r"(?i)[0-9]{1,5}( ?[-/]? ?([0-9]{1,5}|[a-z]|bis|ter))?|s/?n")
_NUMBER_AT_AN_END = re.compile(r"^[0-9]+\w?,? |[0-9] ?\w?(,|$)")
_NAMED_BY_A_NUMBER = re.compile(
    r"(?i)(calle|carrera|avenida|diagonal|rua|route|highway|hwy) [0-9]+"
    r"|[0-9]+ (de \w+|st|street|ave|avenue)"
)


def is_house_number(field: Field) -> bool:
    """By its header."""
    words = field.words
    is_of_a_street = any(each.within(words) for each in (known.STREET, known.ADDRESS, known.HOUSE))
    is_of_another = any(each.within(words) for each in (known.POSTAL, known.TELEPHONE))
    is_a_number = known.NUMBER.within(words) and not is_of_another
    return known.HOUSE_NUMBER.within(words) or (is_of_a_street and is_a_number)


def with_its_number(street: Field, fields: Sequence[Field]) -> Field:
    """`fields` are the list's columns that are still free, the street among them."""
    parts = [field for field in fields if field is street or _is_part_of_a_street(field)]
    number = _number_column(street, parts, fields)
    if not number:
        return street
    is_whole = street.share(_is_written_with_one) > 0.5
    if is_whole:
        parts = [street]  # its parts are only given again beside it
    letters = [field for field in fields if _is_added_to_a_number(field)]
    whole, numbers = joined(parts), _numbers(number, letters)
    by_columns = Side.BEFORE if fields.index(number) < fields.index(street) else Side.AFTER
    usual = _usual_side(whole, number) or by_columns
    countries = next((f.texts for f in fields if known.COUNTRY.within(f.words)), None)
    addresses, sides = [], Counter[Side]()
    for at, name in enumerate(whole.texts):
        by_country = _side_of(countries[at], _COUNTRIES) if countries else None
        side = by_country or _side_of(name, _OWN_NAMES) or usual
        has_one = is_whole and _is_written_with_one(name)
        addresses.append(name if has_one else _address(name, numbers[at], side))
        sides[side] += addresses[-1] != name
    if not sides.total():
        return street
    headers = [number.header, *(each.header for each in letters)]
    headers.insert(0 if sides[Side.AFTER] > sides[Side.BEFORE] else len(headers), whole.header)
    return Field(JOINED.join(headers), addresses)


def _is_added_to_a_number(field: Field) -> bool:
    return known.HOUSE_LETTER.within(field.words) and field.share(lambda text: len(text) < 7) == 1


def _is_part_of_a_street(field: Field) -> bool:
    words = field.words
    is_a_part = known.STREET.within(words) and known.STREET_PART.within(words)
    return is_a_part and not is_house_number(field) and not known.HOUSE_LETTER.within(words)


def _number_column(street: Field, parts: Sequence[Field], fields: Sequence[Field]) -> Field | None:
    for field in fields:
        if field.sample and is_house_number(field) and not known.HOUSE_LETTER.within(field.words):
            return field
    fields = [field for field in fields if not _is_added_to_a_number(field)]
    # A mere “No” may be any number. It must stand by a street that lacks one, and look like one.
    if street.share(_is_written_with_one) > 0.5:
        return None
    first, last = fields.index(parts[0]), fields.index(parts[-1])
    for field in [*fields[last + 1 : last + 3], *fields[max(first - 1, 0) : first]]:
        is_so_headed = len(field.words) == 1 and known.NUMBER_BY_A_STREET.within(field.words)
        if not is_so_headed or field.share(_is_a_house_s) < 0.5:
            continue
        follows_the_street = fields.index(field) == last + 1
        if follows_the_street or not _counts_rows(field, is_first=field is fields[0]):
            return field
    return None


def _is_written_with_one(street: str) -> bool:
    return bool(_NUMBER_AT_AN_END.search(street)) and not _NAMED_BY_A_NUMBER.fullmatch(street)


def _is_a_house_s(text: str) -> bool:
    return bool(_HOUSE_NUMBER.fullmatch(text.removesuffix(".0")))


def _counts_rows(field: Field, *, is_first: bool) -> bool:
    """A first column may do so with gaps."""
    if not all(text.isdecimal() and len(text) < 10 for text in field.texts):
        return False
    steps = [after - before for before, after in pairwise(map(int, field.texts))]
    if not steps:
        return field.texts == ["1"]
    return all(step > 0 for step in steps) if is_first else set(steps) == {1}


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


def _usual_side(street: Field, number: Field) -> Side | None:
    """For a street whose own name does not tell: by the others, else by the headers' language."""
    votes = Counter(
        _side_of(name, _OWN_NAMES) or _side_of(name, _BORROWED_NAMES) for name in street.sample
    )
    if votes[Side.BEFORE] != votes[Side.AFTER]:
        return max(Side, key=lambda side: votes[side])
    words = [*street.words, *number.words]
    return next((side for side, spellings in _HEADERS.items() if spellings.within(words)), None)


def _address(street: str, number: str, side: Side) -> str:
    if not street or not number or _has(street, number):
        return street
    if side is Side.BEFORE:
        return f"{number} {street}"
    name, comma, town = street.partition(",")
    return f"{name} {number}{comma}{town}"


def _has(address: str, number: str) -> bool:
    words, wanted = (
        " ".join(text.replace(",", " ").casefold().split()) for text in (address, number)
    )
    return f" {wanted} " in f" {words} "
