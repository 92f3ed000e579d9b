"""What the headers of published lists are called, in many languages. All are without accents."""

import re
from collections.abc import Sequence

from carw.tables.headers import words_of


class Words:
    """`whole` match a word of a header; `parts` match anywhere in it, as in compounds."""

    def __init__(self, whole: str, parts: str = "") -> None:
        self.whole, self.parts = frozenset(whole.split()), parts.split()

    def within(self, words: Sequence[str]) -> bool:
        joined = "".join(words)
        return not self.whole.isdisjoint(words) or any(part in joined for part in self.parts)


NAME = Words(
    "nm nom nome noms nam nev nimi ad adi adı isim ime ten nama title titre titulo titel label "
    "razao intitule 名",
    "name nombre naam navn namn nazw nazev nazov naziv denomina bezeichn libell appellation "
    "denumire pavadinim nosauk megnevez назв наименов ονομα "
    "اسم שם 名称 名稱 名前 名字 校名 이름 "
    "명 ชอ",
)
THING = Words(
    "customer subscriber site place station siren hall building premises facility school college "
    "academy hospital clinic library church shelter agency institution organization organisation "
    "establishment company centre center centro centrum escuela escola ecole scuola szkola okul "
    "etablissement equipement equipamiento",
    "facilit school schule hospital einrichtung 学校 學校 施設 医院 醫院",
)
WHEREABOUTS = Words(
    "location loc description desc descr intersection lieu lugar luogo lage",
    "standort ubicaci localiz localis emplacement descri locatie lokaliz 場所 地点",
)
ADDRESS = Words(
    "add addr adr dir morada cim alamat",
    "address adres direcci indirizz endere domicil anschrift osoite адрес διευθυνση "
    "عنوان 地址 住所 所在地 주소",
)
STREET = Words(
    "st str road rue voie via vial calle rua vej gate gata katu ulica ulice utca sokak cadde",
    "street thoroughfare strasse straat openbareruimte logradouro улица vejnavn veinavn vegnavn "
    "gatenavn gadenavn gatunamn gatnamn kadunnimi 도로명",
)
HOUSE_NUMBER = Words(
    "hnr hsnr hnum hno hausnr huisnr husnr civico civique stnum strnum addnum addrnum дом",
    "housenumber houseno housenum housenr streetnum streetno hausnummer huisnummer husnummer "
    "numvoie numext numeroext osoitenumero gatunummer hazszam cislopopisne cisloorientacni kapıno "
    "番地 건물번호 门牌 門牌",
)
# With a NUMBER beside it, each of these is a house number.
HOUSE = Words("house haus civic door domu budynku porta puerta дома")
HOUSE_LETTER = Words(
    "rep esponente bokstav husbokstav",
    "huisletter toevoeging hausnummerzusatz hausnummernzusatz hnrzusatz hausnrzusatz numbersuffix "
    "indicederepetition",
)
NUMBER = Words("no nr nro num nbr number numero nummer numer номер n")
LINKING = Words("of the de del della di da do du la en dans der")
NUMBER_BY_A_STREET = Words(
    "no nr nro num nbr number numero nummer n altura numeracion portal puerta house building "
    "civic numer cislo broj numar szam номер"
)
STREET_PART = Words("type typ tipo clase suffix sfx prefix dir direction")
# These are parts of a street's name even where the header does not say “street”.
STREET_AFFIX = Words("", "predir postdir posdir sufdir pretyp posttyp postyp")
COUNTRY = Words("country pais pays paese")
DESCRIPTION = Words("desc descr popupinfo", "descri beschreib beschrijv 説明 설명")
TELEPHONE = Words(
    "tel tlf tlfno tfno telf ph rmks mobile fone movil celular cellulare handy mobil gsm",
    "phone telef puhelin callnumber телефон τηλεφων هاتف טלפון 电话 電話 전화",
)
SECOND_TELEPHONE = Words(
    "2 3 alt alternate alternative second secondary other mobile movil celular cellulare cell "
    "handy mobil gsm"
)
# Beside these words, a telephone is still the place's own.
OWN_TELEPHONE = Words(
    "1 call main primary general public office work business home day daytime landline fixed fixe "
    "fijo fixo festnetz мобильныи contact contacto contato kontakt tags properties attributes 番号"
)
NO_TELEPHONE = Words(
    "ext extension area", "fax faks telecop факс φαξ ファクス ファックス 传真 傳真 팩스"
)
POSTAL = Words("zip plz cp cap cep psc", "zipcode postal postcode postleit postnum")
ELECTRONIC = Words("ip www url link", "mail web")
OTHER_THING = Words(
    "city town village county state province region country district borough ward parish "
    "municipality neighborhood neighbourhood locality suburb commune comune gemeinde gemeente "
    "ort stadt ville ciudad cidade municipio barrio bairro provincia departement kreis bezirk "
    "type typ tipo kind category class status amenity level owner contact operator principal "
    "director chief head manager first last user editor creator file layer source date time "
    "hours notes note comment comments remarks image photo icon style",
    "categor kategor created edited updated stadt ortsteil bezirk quartier vorname nachname "
    "google geocod",
)
CODE = Words(
    "id code cod codigo codice kod kode ref key uuid guid urn uai no nr num number numero nummer",
    "globalid identif 编号 番号",
)
ROW_NUMBER = Words("objectid fid oid gid ogc cartodb index idx row feature unnamed seq", "objectid")
BOX = Words("box", "boxn boxid")

_AXES = {
    "latitude": Words(
        "lat lati sirka enlem lintang",
        "latitud lattitud breitengrad breite breedte bredde leveys szeroko широт "
        "πλατος 纬度 緯度 위도",
    ),
    "longitude": Words(
        "lon long lng longi lange laenge delka boylam bujur",
        "longitud langengrad laengengrad lengte lengde pituus ugosc долгот "
        "μηκος 经度 經度 経度 경도",
    ),
    "y": Words("y north nord", "northing hochwert nordwert"),
    "x": Words("x east ost", "easting rechtswert ostwert"),
}
_BESIDE = "(geo|gps|wgs|utm|point|pos|site|dec|dd|coord[a-z]*|koord[a-z]*|cord|x|y|)"
_RUN_TOGETHER = {
    axis: re.compile(f"{_BESIDE}({stem}){_BESIDE}[0-9]*")
    for axis, stem in {
        "latitude": "lat",
        "longitude": "lon|long|lng",
        "y": "y|n",
        "x": "x|e",
    }.items()
}
BOTH_AXES = Words(
    "point position wkt geom shape coords gps latlon latlng latlong lonlat lnglat xy",
    "coordin coorden koordin coordon geometr geopoint geoloc",
)
_NORTH_FIRST = re.compile(r"lat.*(lon|lng)|^yx|geopoint2d")  # the last is Opendatasoft's
_EAST_FIRST = re.compile(r"(lon|lng).*lat|^xy|xy$")


def axis_of(header: str) -> str:
    """latitude, longitude, y or x; or blank."""
    words = words_of(header)
    if north_first(header) is not None:
        return ""
    for axis, spellings in _AXES.items():
        if spellings.within(words) or _RUN_TOGETHER[axis].fullmatch("".join(words)):
            return axis
    return ""


def north_first(header: str) -> bool | None:
    """Of a column that holds both coordinates; None where its header does not tell."""
    joined = "".join(words_of(header)).replace("population", "")
    return True if _NORTH_FIRST.search(joined) else False if _EAST_FIRST.search(joined) else None


def role_of(header: str) -> str | None:
    """Roughly, for finding the row of headers."""
    words = words_of(header)
    roles = {"both": BOTH_AXES, "address": ADDRESS, "telephone": TELEPHONE, "name": NAME}
    if len(words) > 5:
        return None
    return axis_of(header) or next((r for r, each in roles.items() if each.within(words)), None)
