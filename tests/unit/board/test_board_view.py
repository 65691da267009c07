from parboard.messages.live import Air, AirStatus, StationStatus
from parboard_board.view.build import build_board


def board_of(fire, air=None, air_stale=False):
    return build_board(
        fire.incident, now=fire.now, air=air, air_stale=air_stale, alerts=[], stale=[], others=[], pressure_unit="psi"
    )


def test_only_those_on_scene_are_on_the_board(fire):
    fire.arrive("E23", "Ames", "Bell")
    fire.arrive("T5", "Eng", "Ford")
    fire.dispatch_unit("R1")
    fire.release("T5")

    board = board_of(fire)

    assert [unit.id for unit in board.units] == ["E23"]
    assert [unit.id for unit in board.dispatched] == ["R1"]
    assert [(member.id, member.tag_colour) for member in board.members] == [("ames", "white"), ("bell", "yellow")]


def test_someone_missing_whom_nobody_can_name_counts_as_inside_once(fire):
    fire.arrive("E23", "Ames", "Bell", "Cole")
    fire.at("01:00").enter("E23")
    fire.at("05:00").start_par()
    fire.at("05:10").answer_par("E23", count=2)
    assert board_of(fire).inside_count == 3

    fire.at("06:00").exit("E23")

    assert board_of(fire).inside_count == 1


def test_a_par_lists_the_crew_inside_first_with_its_count_and_its_next_attempt(fire):
    fire.arrive("T5", "Eng", "Ford")
    fire.arrive("E23", "Ames", "Bell", "Cole")
    fire.at("01:00").enter("E23")
    fire.at("05:00").start_par()
    assert [(call.unit, call.expected) for call in board_of(fire).par.open.units] == [("E23", 3), ("T5", 2)]

    fire.at("05:10").call_unit("T5")

    [call] = [call for call in board_of(fire).par.open.units if call.unit == "T5"]
    assert (call.status, call.attempts, fire.clock(call.next_attempt_at)) == ("pending", 1, "6:10")


def test_stale_air_keeps_its_last_figure_and_nothing_in_it_looks_live(fire):
    fire.arrive("E23", "Ames", "Bell")
    fire.attach_station("base-1")
    air = Air(
        pack="P1",
        pressure_psi=3000,
        source="telemetry",
        as_of=fire.now,
        seconds_to_low_air=300,
        seconds_to_empty=700,
        cylinder="4500/45",
        rated_psi=4500,
        low_air_psi=1485,
        link="linked",
    )
    status = AirStatus(
        district="metro",
        incident="elm",
        incident_seq=fire.incident.seq,
        members={"ames": air},
        holding_bin=[air],
        stations=[StationStatus("base-1", linked=True, packs=1, heard_at=fire.now)],
    )

    for stale in (False, True):
        board = board_of(fire, status, air_stale=stale)

        for shown in (board.members[0].air, board.holding_bin[0]):
            assert (shown.pressure_psi, shown.stale, shown.link) == (3000, stale, None if stale else "linked")
        assert board.stations[0].linked is not stale
        assert board.members[1].air is None
