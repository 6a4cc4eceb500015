import json

import pytest

from tests.reference import CASES, assert_matches_case

REQUEST = CASES[4]["request"]


def test_a_list_gives_a_list_on_first_use_and_stores_nothing(installation):
    done = installation.run("calculate", "-", stdin=json.dumps([case["request"] for case in CASES]))
    for response, case in zip(json.loads(done.stdout), CASES, strict=True):
        assert_matches_case(response, case)
    assert "for study only" in done.stderr
    assert list(installation.folder.iterdir()) == []


def test_a_file_saved_by_notepad_gives_one_object(installation):
    (installation.folder / "request.json").write_text(json.dumps(REQUEST), encoding="utf-16")
    assert_matches_case(json.loads(installation.run("calculate", "request.json").stdout), CASES[4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps([REQUEST, {**REQUEST, "basis": {"mortality": "tmi-2019", "interest": 6}}]), "row 2, interest = 6:"),
        (json.dumps(REQUEST).replace("100000000", "NaN"), "maturity_benefit = nan: Give a finite number."),
        (json.dumps(REQUEST).replace("cso-1980-basic", "soa:750"), "SOA table 750"),
        ("", "not valid JSON"),
        ("null", "Give an object"),
    ],
)
def test_bad_input_exits_with_2_and_no_traceback(installation, text, message):
    done = installation.run("calculate", "-", stdin=text, LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_table_stored_in_the_installation_is_found(installation):
    installation.serve()
    installation.create_account().api("POST", "tables/", json={"name": "Ours", "first_age": 60, "male": [0.5, 1]})
    policy = {"product": "term", "age": 60, "sex": "M", "sum_assured": 100, "term": 1}
    done = installation.run(
        "calculate", "-", stdin=json.dumps({"policy": policy, "basis": {"mortality": "ours", "interest": 0.25}})
    )
    assert json.loads(done.stdout)["single_premium"] == pytest.approx(40)
