"""Reading a close's pages as a person with a calculator would."""

import html
import re

from reserves.psak117.groups.traced import page_url
from tests.psak117.company_chain import DECEMBER, close_of


def number(text):
    return float(text.replace(",", ""))


def redone(numbers):
    """Works out a formula from the numbers that an English page shows for it."""
    in_python = numbers.translate(str.maketrans("×÷−;", "*/-,", ","))
    return eval(in_python, {"__builtins__": {"max": max}})


def group_page(client, name, view="", date=DECEMBER, **query):
    return client.get(page_url(f"close_group_{view}".rstrip("_"), close_of(date), name, **query))


def links_on(response, to):
    """Gives the text of each link whose address holds `to`, by its address."""
    found = re.findall(r'<a href="([^"]+)"[^>]*>([^<]*)', response.content.decode())
    return {html.unescape(url): html.unescape(text) for url, text in found if to in url}
