"""The headers and values that cities use, in English, German, French, Spanish, Italian, Dutch, Portuguese,
Polish and the Nordic languages. Patterns are matched against words with no case or accents."""

import re
from functools import lru_cache

from parking.curb.places.spelling import typed

# For each field, what it holds, and the headers that may be it, the likeliest first. Each must fit whole.
FIELDS = {
    "lat": ("Latitude, or northing", r"lat(itude|itud|itudine)?|breite(ngrad)?|breedtegraad|szerokosc.*; .*\blat(itude)?\b.*; (point |coord\w* |geo )?y( coord\w*| wgs84)?|northing|hochwert|nordwert"),
    "lon": ("Longitude, or easting", r"lon|lng|long|longitud(e|ine)?|langengrad|laengengrad|lengtegraad|dlugosc geo.*; .*\b(lon|lng|longitude)\b.*; (point |coord\w* |geo )?x( coord\w*| wgs84)?|easting|rechtswert|ostwert; lange|laenge"),
    "position": ("The whole position in one cell", ""),
    "id": ("The city's id", r"(parking )?(space|bay|meter|kerbside|stall|spot|(stell ?)?platz|place|plaza|vak) ?(id|no|nr|number|nummer); id|nouvel identifiant|identifiant|identificador|identificativo|kennung|nummer|ref|code|codigo|codice; (source )?element key|(block ?)?face (id|key|no|number); object ?id|fid|gid|uuid; pole( id)?|post id|unique identifier"),
    "capacity": ("How many cars", r"capacit(y|e|a|eit)|capacidade?|kapa[sz]it(at|aet|et|eetti)|pojemnosc|nombre (de )?places reelles|plarel; (num(ber)?|no|nb|n) ?(of )?(spaces?|bays|stalls|places?|plazas|posti)|number ?ofsp\w*|(parking )?(spaces|space count)|bays|stalls|(anzahl (der )?)?(stell|park)?pla(e)?tze|anzahl|(nombre (de )?)?places.*|(num\w* (de )?)?(plazas|lugares|vagas)|(numero )?(posti|stalli)( auto)?|aantal.*|(antal )?p?la(ts|ds)er|paikka(maara|luku)|liczba miejsc"),
    "street": ("The street's name", r"(on )?street( name)?|streetname|strasse(n ?name)?|highway name|road( name)?|rue|(nom )?(de la )?voie|calle|(nombre )?via|straat(naam)?|rua|ulica|gata|gade|katu|vej(navn)?; road segment description|block ?face name|location|address|adresse?|direccion|indirizzo"),
    "side": ("The side of the street", r"side( of street)?|street side|seite|cote|lado|lato|zijde|dir"),
    "status": ("In use or removed", r"((parking|meter|space|bay|asset|current|operational|service|life ?cycle) )?(stat(us|e|u|ut)|zustand|etat|estado|stato|situacao|toestand|tila|stan)|betriebs ?(status|zustand)|(is )?(active?|aktiv|actif|activo|in service|in betrieb|en service|operational|enabled)( meter)?( flag)?"),
    "kind": ("Whom it is for", r"regime( prioritaire| particulier)?|permissions?|condition|kind|(parking|space|bay|stall|spot|restriction|regulation|zone|user|vehicle|curb|kerb) ?(type|kind|category|class|use)|type of (parking|space|bay|restriction)|(park|stell) ?platz ?(typ|art)|nutzung(s ?art)?|bewirtschaftung(s ?art)?|widmung|usage|uso|use|designation|access|zugang|acces|acceso|users?|nutzer|usagers?|usuarios?|(reserved|only) for|(cap|curb|kerb) colou?r|type (de |d )?(place|emplacement)|tipo (de )?(plaza|reserva|estacionamiento|aparcamiento); type?|art|tipo(logia)?|soort|categor(y|ie|ia)|kategorie|rodzaj|tyyppi|restriction"),
    "orientation": ("How cars stand", r"(park(ing)? |bays? )?angle|orientation|ausrichtung|park ?richtung|aufstellung|type de stationnement|disposi(tion|cion|zione)|bateria linea|opstelling"),
    "paid": ("A fee, or yes or no", r"paid|fee|(base |hourly )?rate|price|cost|metered|tarif(?!\w*(zone|gebiet|code|gruppe))\w*|gebu(e)?hr(en)?( ?pflichtig)?|kostenpflichtig|parkschein( erforderlich| pflichtig)?|payant|(de )?pago|(a )?pagamento|betaald|avgift|platn\w+"),
    "hours": ("When the fee, the limit and a reservation apply", r"meter hours|hours( of)? operation|operating hours|pay policy|payment period|hours|(bewirtschaftungs ?)?zeit(en)?|horaires?( (du |de l )?(matin|apres midi))?|horario( (de )?(manana|tarde))?|orario|tijden"),
    "days": ("Their days", ""),
    "start": ("Their start", ""),
    "end": ("Their end", ""),
    "free_hours": ("Hours with no fee", r"park no pay|(free|no pay|no fee|unpaid)( parking)? (hours|times?|period)|gebu(e)?hren ?freie? zeit(en)?|(heures|horaires?) gratuit\w*|horario gratuito"),
    "max_stay": ("The longest stay", r"max(imum)? ?(stay|duration|time)( minutes| min)?|meter time|time limit(ed)?|ho(e)?chst ?park ?(dauer|zeit)|park ?dauer|park ?scheibe.*|duree( max\w*)?|duracion.*|durata.*"),
    "disabled": ("Yes for a disabled bay", r"handicap(ped)?|disabled|accessible|ada|behindert\w*|pmr|disabili"),
    "charging": ("Yes for a charging bay", r"charging( station)?|ev|ladesa(e)?ule|ladestation"),
    "loading": ("Yes for a loading bay", r"loading( zone| bay)?|ladezone|livraison"),
    "permit": ("The residents' permit", r"(valid |residents? |residential )?(parking )?permits?( zones?| area| type| required)?|rp[pz] ?(area|zone)? ?\d?|.*park ?ausweis.*|bewohner ?(park)? ?(zone|gebiet)"),
    "ban": ("Hours with no parking", r"(tow away|valet|taxi zone|food service|no parking|street clean\w*)( hours)?|park ?verbot|halte? ?verbot"),
    "timed_kind": ("Whom it is for at certain times", r"condition other"),
    "timed_hours": ("Those times", r"condition other time"),
    "rules": ("Rules in words", r"rules?|regulations?|restrictions|sign( text)?|permission period|beschra(e)?nkung.*|parkerlaubnis.*"),
    "notes": ("Text to show drivers", r"notes?|remarks?|comments?|bemerkung(en)?|kommentare?|hinweise?|anmerkung(en)?|remarques?|commentaires?|observations?|observaciones|comentarios?|notas?"),
    "ignore": ("Columns that say nothing of the rules", ""),
}  # fmt: skip
# Staff may pick several columns for these.
SEVERAL = ("ban", "notes", "max_stay", "rules", "days", "start", "end", "ignore")
# A file may have several of these too.
REPEATED = (*SEVERAL, "status", "kind", "paid", "hours", "free_hours", "permit")

# What a value can mean. Where several fit, the first holds.
MEANINGS = {
    "removed": r"remov|retired|deleted|decommis|abandon|demol|entfernt|abgebaut|abbau|suppression|gelo(e)?scht|aufgehoben|supprim|retir[ae]|eliminad|\bbaja\b|rimoss|verwijderd|opgeheven|usuniet|borttag|poistettu",
    "out_of_service": r"inac?k?ti|de(s)?a[ck]tiv|inopera|unavailable|out of (service|order|use)|bagged|hooded|no head|propos|planned|geplant|prevu|suspend|\bclosed|gesperrt|stillgelegt|baustelle|ausser betrieb|hors service|fuera de servicio|fuori servizio|buiten gebruik|nicht verfugbar",
    "off_street": r"off ?street|garage|parkhaus|multi stor(e)?y|\bcar park\b|(parking|surface) lot|hors voirie|souterrain|subterraneo",
    "disabled": r"disab|handicap|blue badge|accessible|\bada\b|behindert|\bpmr\b|\bgi[gc]\b|mobilite reduite|movilidad reducida|minusval|discapac|invalid|deficien|niepelnospr|rorelsehind",
    "charging": r"charging|charger|ele[ck]tri[cqs]|elektro(?!n)|elettric|\bev\b|\be park ?platz|(\be )?lade ?sa(e)?ule|(\be )?ladestation|ladevorgang|lademo(e)?glich|recharg|recarga|oplaad|laadp",
    "loading": r"loading|\bload\b|deliver|commercial|freight|goods|ladezone|liefer|livraison|\bzl\b|\b(des)?carga\b|carico|laden (en|und)|lastplats|dostaw",
    "reserved": r"taxi|\bbus(es|park\w*)?\b|\bcoach|autocar|police|polizei|privat|\bprivee?s?\b|privad|customers|kunden|car ?shar|car club|autopartage|motor ?(cycle|bike|rad|fiets)|\bmotos?\b|(2|deux) roues|bicycle|\bbike|\bcycle|fahrrad|\bvelos?\b|scooter|feuerwehr|\bfire\b|emergency|diplomat|wohnmobil|dedicated|personenbez|passenger|reserv",
    "paid": r"\b(paid|pay|(parking)?meter|ticket|fees?\b|chargeable|gebu(e)?hrenpflicht|kostenpflicht|parkschein|parkuhr|payant|horodateur|parquimetro|pago|pagamento|betaald|fiscaal|zona azul|avgift|platn|maksullinen)",
    "residents": r"resident|permit(?!ted|id)|bewohner|anwohner|riverain|vergunning|moradores|boende|asukas",
    "no_parking": r"\bno ?n? ?(parking|stopping|standing|waiting)|kein park(en| ?platz)|(park|halte?)verbot|interdit|prohibid|prohibited|proibid|divieto|vietat|parkeerverbod|verboden|zakaz|forbud|^no$|^tow$|(single|double) (yellow|red)( lines?)?",
    "general": r"\b(active?|activ(ated|[oa])|aktiv|actif|attiv[oa]|operational|operative|operativ[oa]|in (service|use|operation|betrieb)|en servic(e|io)|existing|installed|current|live|working|available|vorhanden|bestand|ok|open|general|standard|regular|normal|public|publi(que|c[oa])|(o|oe)ffentlich(e[rs]?|keit)?|allgemein|permissive|unrestricted|unbewirtschaftet|everyone|^(alle?|tous|todos)$|gr[ae]y|(un)?occupied|vacant)\b",
}  # fmt: skip
_ORIENTATIONS = {
    "perpendicular": r"perpendic|quer|senkrecht|verti[ck]al|bataille|bateria|pettine|haaks|prostopad|^90",
    "diagonal": r"diagonal|angle|schra(e)?g|\bepi\b|spina|oblic|schuin|visgraat|skos|^(45|60)",
}
_YES = r"y(es)?|true|t|1( 0+)?|x|ja?|oui|si|sim|tak|kylla|wahr|vrai|verdadero"
_NO = r"no?|false|f|0+( 0+)?|nein|non|nee|nao|nie|nej|ei|falsch|faux|falso|none|keine?|aucune?|ningun[oa]?"
_BLANK = r"n ?a|null|nan|nil|not applicable|entfa(e)?llt|sans objet|neant|rien|no aplica"
_UNKNOWN = r"unknown|tb[acd]|varies|variable|unbekannt|k a|inconnue?|desconocid[oa]|n d"


@lru_cache(maxsize=50_000)
def words(text: str) -> str:
    return " ".join(typed(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:300])))


def orientation_of(value: str) -> str:
    return next(
        (name for name, pattern in _ORIENTATIONS.items() if re.search(pattern, words(value))), "parallel"
    )


def is_yes(value: str) -> bool:
    return value in ("✓", "✔") or _is_word(_YES, value)


def is_allowed(value: str) -> bool:
    return is_yes(value) or _is_word(r"allowed|permitted|erlaubt|autorise|permitido", value)


def is_no(value: str) -> bool:
    return _is_word(_NO, value)


def is_blank(value: str) -> bool:
    """Empty, or filled only to say that there is nothing to say."""
    return not value.strip(" -–—_./") or _is_word(_BLANK, value)


def is_unknown(value: str) -> bool:
    """It says that nobody knows, or it is what a spreadsheet shows for a number too wide."""
    return bool(re.fullmatch(r"[?#]+", value)) or _is_word(_UNKNOWN, value)


def _is_word(pattern: str, value: str) -> bool:
    """A time such as 0:00 is not, nor is a word beside a sign such as "$" or "?"."""
    if len(value) > 16 or re.search(r"[:?$€£<>]|[2-9]", value):
        return False
    return bool(re.fullmatch(pattern, words(value.lower())))
