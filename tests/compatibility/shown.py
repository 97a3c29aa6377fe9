"""What a data folder's published reports show, in every format, read as a user reads them.

It uses only routes, so any release can run it. To record a release, start it from that release's checkout, with
RISKPANEL_DATA naming a folder that holds the release's database:

    PYTHONPATH=. python PATH/TO/shown.py shown.json.xz
"""

import io
import json
import lzma
import os
import sys
import time
import zipfile
from pathlib import Path

import docx
import pypdf
from lxml import html
from python_calamine import CalamineWorkbook

SWITCHES = ("", "&axis=log", "&axis=linear", "&curve=density", "&axis=log&curve=density", "&axis=linear&curve=density")
FORMS = ("txt", "json", "html", "xlsx", "docx", "pdf", "study")
# Links, buttons and menus are not the report's words.
CONTROLS = (
    "//*[contains(@class, 'screen') or contains(@class, 'actions') or contains(@class, 'switch')]"
    " | //*[@class='section-head']/a | //nav"
)
# Where a chart's labels break depends on the version of the library that measures them.
PICTURES = "//svg"


def lines_of(element):
    return [" ".join(text.split()) for text in element.itertext() if text.strip()]


def page_shown(content):
    page = html.fromstring(content)
    for control in page.xpath(CONTROLS):
        control.drop_tree()
    (main,) = page.xpath("//main")
    return {
        "text": lines_of(main),
        "charts": [chart_shown(json.loads(text)) for text in main.xpath(".//@data-figure")],
        "strips": main.xpath(".//td[@class='strip']//@*[name()='d' or name()='x' or name()='width']"),
    }


def chart_shown(figure):
    """Its points and its axes' labels, without its styling."""
    axes = [figure["layout"][name] for name in ("xaxis", "yaxis")]
    return {
        "points": [[trace.get(name) for name in "xyz"] for trace in figure["data"]],
        "axes": [[axis.get("type"), axis.get("title", {}).get("text"), axis.get("ticktext")] for axis in axes],
    }


def file_shown(form, content):
    match form:
        case "html":
            page = html.fromstring(content)
            for picture in page.xpath(PICTURES):
                picture.drop_tree()
            return lines_of(page.body)
        case "xlsx":
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
        case "docx":
            return docx.Document(io.BytesIO(content)).element.xpath("//w:t/text()")
        case "pdf":
            # Later pages break where the typesetter chooses. They are set from the same parts as the Word file.
            first_page = pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text()
            return "".join(first_page.split()).partition("Contents")[0].partition("Page1of")[0]
        case "study":
            archive = zipfile.ZipFile(io.BytesIO(content))
            return {name: archive.read(name).decode() for name in archive.namelist()}
    return content.decode().splitlines()


def topic_keys(content):
    links = html.fromstring(content).xpath("//a[contains(@href, '/?topic=')]/@href")
    return sorted({link.partition("?topic=")[2] for link in links})


def report_shown(client, address, download):
    """`download` takes a file's address and gives its content."""

    def get(path):
        reply = client.get(address + path)
        assert reply.status_code == 200, (address, path, reply.status_code)
        return reply.content.decode()

    shown = {"summary": page_shown(get("")), "appendix": page_shown(get("appendix/"))}
    for key in topic_keys(get("")):
        for switches in SWITCHES:
            shown[f"topic {key}{switches}"] = page_shown(get(f"?topic={key}{switches}"))
    for form in FORMS:
        shown[form] = file_shown(form, download(f"{address}download/{form}/?file"))
    return shown


def everything_shown(only=None):
    """With `only`, the list of studies and the report of that one study."""
    from django.test import Client

    from accounts.models import User
    from elicitation.models import Study

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")

    def download(address):
        for _ in range(600):
            reply = client.get(address)
            if "Content-Disposition" in reply.headers:
                return reply.content
            time.sleep(0.2)
        raise TimeoutError(address)

    home = html.fromstring(client.get("/").content.decode())
    shown = {"list of studies": [lines_of(entry) for entry in home.xpath("//ul[contains(@class, 'studies')]/li")]}
    studies = Study.objects.filter(pk=only) if only else Study.objects.order_by("pk")
    for study in studies:
        for name, content in report_shown(client, f"/studies/{study.pk}/reports/1/", download).items():
            shown[f"study {study.pk}, {name}"] = content
    return shown


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    Path(sys.argv[1]).write_bytes(lzma.compress(json.dumps(everything_shown(), ensure_ascii=False).encode()))
