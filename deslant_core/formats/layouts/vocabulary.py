"""The closed lists of PAGE, and what ALTO says in their place."""

import re
from collections.abc import Iterable

from ... import zones

_LANGUAGES = """
ab Abkhaz, aa Afar, af Afrikaans, ak Akan, sq Albanian, am Amharic, ar Arabic, an Aragonese, hy Armenian, as Assamese,
av Avaric, ae Avestan, ay Aymara, az Azerbaijani, bm Bambara, ba Bashkir, eu Basque, be Belarusian, bn Bengali,
bh Bihari, bi Bislama, bs Bosnian, br Breton, bg Bulgarian, my Burmese, km Cambodian, yue Cantonese, ca Catalan,
ch Chamorro, ce Chechen, ny Chichewa, zh Chinese, cv Chuvash, kw Cornish, co Corsican, cr Cree, hr Croatian, cs Czech,
da Danish, dv Divehi, nl Dutch, dz Dzongkha, en English, eo Esperanto, et Estonian, ee Ewe, fo Faroese, fj Fijian,
fi Finnish, fr French, ff Fula, gd Gaelic, gl Galician, lg Ganda, ka Georgian, de German, el Greek, gn Guaraní,
gu Gujarati, ht Haitian, ha Hausa, he Hebrew, hz Herero, hi Hindi, ho Hiri Motu, hu Hungarian, is Icelandic, io Ido,
ig Igbo, id Indonesian, ia Interlingua, ie Interlingue, iu Inuktitut, ik Inupiaq, ga Irish, it Italian, ja Japanese,
jv Javanese, kl Kalaallisut, kn Kannada, kr Kanuri, ks Kashmiri, kk Kazakh, km Khmer, ki Kikuyu, rw Kinyarwanda,
rn Kirundi, kv Komi, kg Kongo, ko Korean, ku Kurdish, kj Kwanyama, ky Kyrgyz, lo Lao, la Latin, lv Latvian,
li Limburgish, ln Lingala, lt Lithuanian, lu Luba-Katanga, lb Luxembourgish, mk Macedonian, mg Malagasy, ms Malay,
ml Malayalam, mt Maltese, gv Manx, mi Māori, mr Marathi, mh Marshallese, mn Mongolian, na Nauru, nv Navajo, ng Ndonga,
ne Nepali, nd North Ndebele, se Northern Sami, no Norwegian, nb Norwegian Bokmål, nn Norwegian Nynorsk, ii Nuosu,
oc Occitan, oj Ojibwe, cu Old Church Slavonic, or Oriya, om Oromo, os Ossetian, pi Pāli, pa Panjabi, ps Pashto,
fa Persian, pl Polish, pt Portuguese, pa Punjabi, qu Quechua, ro Romanian, rm Romansh, ru Russian, sm Samoan,
sg Sango, sa Sanskrit, sc Sardinian, sr Serbian, sn Shona, sd Sindhi, si Sinhala, sk Slovak, sl Slovene, so Somali,
nr South Ndebele, st Southern Sotho, es Spanish, su Sundanese, sw Swahili, ss Swati, sv Swedish, tl Tagalog,
ty Tahitian, tg Tajik, ta Tamil, tt Tatar, te Telugu, th Thai, bo Tibetan, ti Tigrinya, to Tonga, ts Tsonga,
tn Tswana, tr Turkish, tk Turkmen, tw Twi, ug Uighur, uk Ukrainian, ur Urdu, uz Uzbek, ve Venda, vi Vietnamese,
vo Volapük, wa Walloon, cy Welsh, fy Western Frisian, wo Wolof, xh Xhosa, yi Yiddish, yo Yoruba, za Zhuang, zu Zulu
"""
#: PAGE's own names for languages, which follow no standard, and their codes.
LANGUAGE_CODES = {name: code for code, name in (pair.strip().split(" ", 1) for pair in _LANGUAGES.split(","))}
LANGUAGE_NAMES = {code: name for name, code in LANGUAGE_CODES.items()}
DIRECTIONS = {"ltr": "left-to-right", "rtl": "right-to-left", "ttb": "top-to-bottom", "btt": "bottom-to-top"}
#: The values of a text region's `type` that both versions allow.
TEXT_TYPES = frozenset(
    "paragraph heading caption header footer page-number drop-capital credit floating signature-mark catch-word "
    "marginalia footnote footnote-continued endnote TOC-entry other".split()
)
#: Those types for the zones that the model finds.
PAGE_TYPES = dict(zip(zones.FOUND, ("paragraph", "marginalia", "page-number", "header", "signature-mark"), strict=True))
#: The zone that each type stands for, in small letters: by SegmOnto's names, with or without their ending, and PAGE's.
_ZONES = {
    **{name.lower(): zone for zone in zones.SEGMONTO for name in (zone, zone.removesuffix("Zone"))},
    **{kind: zone for zone, kind in PAGE_TYPES.items()},
    **dict.fromkeys(("heading", "toc-entry"), zones.MAIN),
    **dict.fromkeys(("margin", "footnote", "footnote-continued"), zones.MARGIN),
    "catch-word": zones.QUIRE_MARKS,
    "footer": zones.RUNNING_TITLE,
    "drop-capital": "DropCapitalZone",
}
#: The kinds of region, by the TYPE that they have in ALTO.
REGION_KINDS = {
    kind.lower(): f"{kind}Region"
    for kind in "Text Image LineDrawing Graphic Table Chart Map Separator Maths Chem Music Advert Noise Unknown".split()
}
#: Scripts as PAGE 2013 names them, and as 2019 does.
SCRIPTS = {
    "Arabic": "Arab - Arabic",
    "Bengali": "Beng - Bengali",
    "Chinese-simplified": "Hans - Han (Simplified variant)",
    "Chinese-traditional": "Hant - Han (Traditional variant)",
    "Cyrillic": "Cyrl - Cyrillic",
    "Devangari": "Deva - Devanagari (Nagari)",
    "Ethiopic": "Ethi - Ethiopic",
    "Greek": "Grek - Greek",
    "Gujarati": "Gujr - Gujarati",
    "Gurmukhi": "Guru - Gurmukhi",
    "Hebrew": "Hebr - Hebrew",
    "Latin": "Latn - Latin",
    "Thai": "Thai - Thai",
}
#: The TYPE of an ALTO tag that carries PAGE's markup for the element which its URI names.
MARKUP_TAG = "PAGE custom"


def zone_of(types: Iterable[str]) -> str | None:
    """The zone of a region with these types, if they name any. SegmOnto's subtypes and numbers are left off."""
    names = sorted((re.split("[:#]", own)[0].strip().lower() for own in types), key=lambda name: name in TEXT_TYPES)
    return next((_ZONES[name] for name in names if name in _ZONES), None)
