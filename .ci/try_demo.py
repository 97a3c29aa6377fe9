"""Starts an installed `riskpanel demo` on loopback, and reads a dashboard, its scripts and a PDF."""

import re
import subprocess
import sys
import time
from itertools import takewhile
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

with subprocess.Popen([sys.argv[1], "demo", "--port", "0"], stdout=subprocess.PIPE, encoding="utf-8") as demo:
    try:
        links = dict(
            re.findall(r"(\w+) +(http\S+)", "".join(takewhile(lambda line: "Ctrl+C" not in line, demo.stdout)))
        )
        browser = build_opener(HTTPCookieProcessor, ProxyHandler({}))

        def read(path):
            return browser.open(urljoin(links["Reader"], path), timeout=60).read()

        page = read(links["Reader"]).decode()
        assert "data-figure" in page
        assert all(map(read, re.findall(r'(?:src|href)="(/(?:static|plotly)[^"]*)', page)))
        assert read("/").count(b"Report 1") >= 5
        pdf = re.search(r'href="([^"]*download/pdf/)', page)[1] + "?file"
        assert any(read(pdf).startswith(b"%PDF") or time.sleep(1) for _ in range(120))
    finally:
        demo.terminate()
