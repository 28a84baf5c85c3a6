import csv
import io

import pytest


@pytest.fixture
def exported(portal):
    """The rows of a table's CSV, without its header."""

    def rows(address, client=portal, header=False):
        response = client.get(address)
        assert response.status_code == 200
        text = b"".join(response.streaming_content).decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text))) if header else list(csv.reader(io.StringIO(text)))[1:]

    return rows


@pytest.fixture
def figures(portal):
    def of(address):
        report = portal.get(address).context["report"]
        return [figure.text.replace("\N{NO-BREAK SPACE}", " ") for figure in report.figures]

    return of
