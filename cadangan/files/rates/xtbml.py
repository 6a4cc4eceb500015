"""XTbML, the format of the Society of Actuaries' table service: the document and what it says it holds."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from cadangan.engine.mortality import Rates
from cadangan.files.limits import MEGABYTE
from cadangan.files.rates.xtbml_rates import rates_of, text_of
from cadangan.i18n import gettext as _
from cadangan.problems import printable, refusal

# The largest table of the library is under 1 MB.
LARGEST_XTBML = 10 * MEGABYTE
_MORTALITY = re.compile(r"mortality|cso|cet\b|life table|group life", re.IGNORECASE)


@dataclass(frozen=True)
class Xtbml:
    name: str
    description: str
    source: str
    country: str
    rates: Rates


def is_mortality(content_type: str) -> bool:
    return bool(_MORTALITY.search(content_type))


def read_xtbml(content: bytes) -> Xtbml:
    """One aggregate or select table of yearly death rates. Anything else is refused, with the reason."""
    root = _parse(content)
    name, kind, description, provider, reference = (
        text_of(root, f"ContentClassification/{tag}")
        for tag in ("TableName", "ContentType", "TableDescription", "ProviderName", "TableReference")
    )
    if kind and not is_mortality(kind):
        message = _("It is not a mortality table: its content is “%(kind)s”. Choose a table of death rates.")
        raise refusal(None, message % {"kind": printable(kind)})
    if "plus waiver" in name.lower():
        message = _("It is not a mortality table: it adds disability claims to deaths. Choose a table of death rates.")
        raise refusal(None, message)
    if "generational" in kind.lower():
        raise refusal(None, _("It is a generational table, which is not supported. Choose a table by age alone."))
    source = ". ".join(part.rstrip(".") for part in (provider, reference) if part)
    return Xtbml(name, description, source, text_of(root, "Table/MetaData/Nation"), rates_of(root))


def _parse(content: bytes) -> Element:
    if len(content) > LARGEST_XTBML:
        message = _("The XML file is larger than %(size)s MB. Save one table in each file.")
        raise refusal(None, message % {"size": LARGEST_XTBML // MEGABYTE})
    try:
        root: Element = ElementTree.fromstring(content.lstrip(b" \t\r\n"), forbid_dtd=True)
    except DefusedXmlException:
        message = _("The XML file declares a document type or entities, which XTbML does not use. Remove them.")
        raise refusal(None, message) from None
    except (ParseError, LookupError, ValueError) as error:
        message = _("The XML file is damaged or cut short (%(cause)s). Download or export it again.")
        raise refusal(None, message % {"cause": printable(str(error))}) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "XTbML":
        raise refusal(None, _("The XML file is not XTbML. Use an XTbML file, a spreadsheet or CSV."))
    return root
