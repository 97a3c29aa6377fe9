import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from assessment.tasks import compute
from elicitation.models import Study


def test_a_whole_study_through_the_api(api, client):
    url = f"/api/v1/studies/{api.post('/api/v1/studies/', {'title': 'By script'}).json()['id']}/"
    rows = api.post(url + "setup/questions/", [{"code": "X", "scale": "log"}, {"code": "Y", "scale": "linear"}]).json()
    assert api.put(url + "setup/questions/order/", [rows[1]["id"], rows[0]["id"]]).status_code == 204
    assert api.patch(url + f"setup/questions/{rows[0]['id']}/", {"unit": "mm"}).json()["unit"] == "mm"
    assert [row["code"] for row in api.get(url + "setup/questions/").json()] == ["Y", "X"]
    [seat] = api.post(url + "panelists/", {"name": "A"}).json()
    assert client.get(seat["link"]).status_code == 200
    answer = {"panelist": "A", "question": "X", "p5": "1 in 400", "p50": "1%", "p95": 0.5}
    assert api.post(url + "judgements/percentiles/", answer).json()[0]["entered_by"] == "The owner"
    assert api.get(url + "judgements/percentiles/").json()[0]["p5"] == 0.0025
    started = api.post(url + "runs/", {"seed": 7})
    assert (started.status_code, api.get(url + "runs/1/results/").status_code) == (202, 400)
    compute(Study.objects.get().runs.get().pk)
    results = api.get(url + "runs/1/results/").json()
    assert (results["seed"], results["questions"]["X"]["geometric"]["p50"]) == (7, 0.01)
    assert api.delete(url + "judgements/percentiles/?panelist=A&question=X").status_code == 204
    assert [entry["state"] for entry in api.get(url + "judgements/percentiles/history/").json()] == [
        "answered",
        "withdrawn",
    ]
    assert api.get(url + "judgements/percentiles/").json() == []
    assert api.delete(url + f"panelists/{seat['id']}/link/").status_code == 204
    assert client.get(seat["link"]).status_code == 404
    assert api.delete(url).status_code == 204


def test_export_preview_and_import(api, study):
    content = api.get(f"/api/v1/studies/{study.pk}/export/xlsx/").content
    for query, studies in (("?preview=true", 1), ("", 2)):
        reply = api.post(
            f"/api/v1/studies/import/{query}", {"files": SimpleUploadedFile("s.xlsx", content)}, "multipart"
        )
        assert (reply.json()["rows"]["percentiles"], Study.objects.count()) == (15, studies)


def test_members_and_invitations(api, study, reader):
    url = f"/api/v1/studies/{study.pk}/"
    invitation = api.post(url + "invitations/", {"email": "new@example.org", "role": "reader"}).json()
    assert "/join/" in invitation["link"]
    assert api.delete(url + f"invitations/{invitation['id']}/").status_code == 204
    own, other = (member["id"] for member in api.get(url + "members/").json())
    assert api.delete(url + f"members/{own}/").status_code == 400
    assert api.patch(url + f"members/{other}/", {"role": "facilitator"}).json()["role"] == "facilitator"
    assert api.delete(url + f"members/{own}/").status_code == 204
    assert api.get(url).status_code == 404


@pytest.mark.parametrize(
    ("path", "body", "row", "column", "cause"),
    [
        ("setup/questions/", [{"code": "N", "scale": "log"}, {"code": "fire", "scale": "x"}], 2, "scale", "Use log"),
        ("setup/questions/", {"code": "FIRE", "scale": "log"}, 1, "code", "already exists"),
        ("setup/questions/", {"code": "N", "scale": "log", "txet": "?"}, 1, "txet", "Did you mean text"),
        ("setup/questions/", [5], 1, None, "JSON object"),
        ("judgements/percentiles/", {"panelist": "F", "question": "DETECT", "p5": 2, "p95": 1}, 1, "p95", "must rise"),
        ("judgements/percentiles/", {"panelist": "F", "question": "DETECT", "low": 2}, 1, None, "no column “low”"),
        ("judgements/percentiles/", {"panelist": "Q", "question": "DETECT", "p5": 1}, 1, "panelist", "no panelist"),
        ("judgements/percentiles/", {"panelist": "F", "question": "FIRE", "p5": 1, "p9": 1}, 1, "question", "formula"),
        ("runs/", {"samples": 10**9}, None, "samples", "to 10,000,000"),
    ],
)
def test_bad_input_names_place_and_cause(api, study, path, body, row, column, cause):
    reply = api.post(f"/api/v1/studies/{study.pk}/{path}", body)
    [problem] = reply.json()["problems"]
    assert (reply.status_code, problem["row"], problem["column"]) == (400, row, column)
    assert cause in problem["message"]
    assert Study.objects.get().revision == study.revision


def test_the_schema_is_valid_and_the_docs_are_local(client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    page = client.get("/api/v1/docs/").text
    assert "swagger-ui-bundle.js" in page
    assert "//" not in page
