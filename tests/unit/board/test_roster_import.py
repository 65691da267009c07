from pathlib import Path

import pytest

from parboard.messages.people import Passport
from parboard.messages.requests import Refusal
from parboard.messages.settings import RegisteredPack, Rider, RosterMember
from parboard_board.roster_import.plan import Holdings, ImportOptions, plan


@pytest.fixture
def held():
    return Holdings()


def load(held, text, encoding="utf-8", **options):
    made = plan(text.encode(encoding), ImportOptions(**options), held)
    getattr(held, made.summary.kind).update(getattr(made.updates, made.summary.kind))
    return made.summary


def counts(summary):
    return summary.added, summary.changed, summary.unchanged


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_a_sheet_as_a_department_saves_it(held, encoding):
    text = (
        "Department:;Fictional\r\n\r\nEMPLOYEE #; first name ;Last Name;Company;Certs;Interior;Phone\r\n"
        "007;José; Muñoz ;Engine 23;EMT, Hazmat;N;555\r\n;;;;;;\r\n"
    )

    assert load(held, text, encoding).unknown_columns == ["Phone"]
    assert held.members == {
        "007": RosterMember("007", "José Muñoz", unit="E23", certifications=["EMT", "Hazmat"], interior=False)
    }


def test_namesakes_without_ids_stay_two_in_any_order(held):
    assert counts(load(held, "Name,Unit\nKim,E1\nKim,E2\nKim,E2\n")) == (3, 0, 0)
    assert counts(load(held, "Name,Unit\nKim,E2\nKim,E1\nKim,E2\n")) == (0, 0, 3)
    assert counts(load(held, "Name,Unit\nKim,E9\nKim,E2\nKim,E2\n")) == (0, 1, 2)
    assert [member.unit for member in held.members.values()] == ["E9", "E2", "E2"]
    with pytest.raises(Refusal, match=r"Row 2, column A \(Name\): several people"):
        load(held, "Name,Unit\nKim,T5\n")


def test_a_missing_column_keeps_what_is_stored_and_notes_are_never_shown(held):
    first = load(held, "ID,Name,Rank,Unit,Medical notes\n1,Kim,Captain,E1,asthma\n")
    load(held, "Name,Unit\nKim,\n")

    assert "asthma" not in repr(first)
    assert held.members == {"1": RosterMember("1", "Kim", "Captain", medical_notes="asthma")}


def test_two_agencies_may_use_one_badge(held):
    load(held, "Badge,Name\n1,Kim\n")

    assert counts(load(held, "Badge,Name\n1,Lund\n", agency="County")) == (1, 0, 0)
    assert counts(load(held, "Badge,Name,Agency\n1,Lund,County\n1,Kim,\n")) == (0, 0, 2)
    assert {m.id: m.name for m in held.members.values()} == {"1": "Kim", "County 1": "Lund"}


def test_units_and_packs_are_told_by_their_headers(held):
    load(held, 'Apparatus,Type,Tank (gal),Pump\nEngine 23,Pumper,500,"1,500"\n')
    load(held, "SCBA,Unit,Seat,Cylinder\nP1,E23,nozzle,4500/45\n")
    moved = load(held, "Pack,Unit,Seat\nP2,e-23,Nozzle\n")

    assert held.units["E23"].passport == Passport("engine", 500, 1500)
    assert counts(moved) == (1, 1, 0)
    assert held.packs["P1"] == RegisteredPack("P1", cylinder="4500/45", spare=True)
    assert load(held, "Name,Tank\nE1,750\n", kind="units").added == 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("ID,Name\n1,Kim\n1,Lund\n", "Row 3, column A (ID): row 2 has the same id"),
        ("ID,Name\n1,\n", "Row 2, column B (Name): must not be empty"),
        ("ID,Name\n1.23E+11,Kim\n", "rounded"),
        ("ID,Name\nrider,Kim\n", "Moss rides with this id"),
        ("Name,Interior\nKim,asthma\n", "Row 2, column B (Interior): must be yes or no"),
        ("Name,Unit,Company\nKim,E1,E2\n", "columns B (Unit) and C (Company) both"),
        ("Name,Tank\nE1,500\n", "members or of units"),
        ("Badge,Unit\n1,E1\n", "no names"),
        ("1,Kim,asthma\n", "no header"),
        ("Pack,Seat\nP1,nozzle\n", "a seat needs a unit"),
        ("Unit,Tank\nE1,5\nEngine 1,6\n", "row 2 has the same unit"),
    ],
)
def test_a_refusal_names_its_cause(held, text, said):
    held.riding = {"E1": [Rider("rider", "Moss")]}
    with pytest.raises(Refusal) as refused:
        load(held, text)

    assert said in refused.value.detail
    assert "asthma" not in refused.value.detail


def test_a_workbook_keeps_zeros_that_are_typed_and_those_that_a_format_shows(held):
    content = (Path(__file__).parent / "samples/fictional_roster.xlsx").read_bytes()

    assert list(plan(content, ImportOptions(), held).updates.members) == ["007", "0102", "103"]


@pytest.mark.parametrize("written", ["2,000", "2.000", "2 000 GPM", "2000.0", "2e3", "2.000e+03"])
def test_a_capacity_however_it_is_written_and_a_total_is_no_unit(held, written):
    load(held, f"Unit;Pump\nE1;{written}\nTotal;2000\n")

    assert {unit.id: unit.passport.pump_gpm for unit in held.units.values()} == {"E1": 2000}


def test_surnames_alone_keep_first_names(held):
    load(held, "ID,Name\n1,Ann Kim\n")

    assert counts(load(held, "ID,Last name\n1,Kim\n")) == (0, 0, 1)


def test_mixed_encodings_are_refused(held):
    with pytest.raises(Refusal, match="mixes UTF-8"):
        plan("Name\nJosé\n".encode() + b"Zo\xeb\n", ImportOptions(), held)
