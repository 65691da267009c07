"""Every figure and choice in a district's procedure. The defaults here are the `default` profile."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from parboard.messages.fields import CylinderName, Input, Name, Psi
from parboard.messages.people import UnitKind

Seconds = Annotated[float, Meta(ge=0.1, le=86_400)]
SecondsOrOff = Annotated[float, Meta(ge=0, le=86_400)]
Fraction = Annotated[float, Meta(gt=0, lt=1)]
Count = Annotated[int, Meta(ge=1, le=1000)]
Rate = Annotated[float, Meta(ge=1, le=10_000)]

Colour = Literal["white", "silver", "yellow", "orange", "red", "green", "blue", "black", "purple", "grey"]
TagHolder = Literal["officer", "firefighter", "ems", "safety_officer", "visitor", "temporary", "exterior"]


class CylinderSize(Input):
    water_l: Annotated[float, Meta(ge=1, le=100)]
    low_air_psi: Psi


class Policy(Struct, forbid_unknown_fields=True):
    """A district's procedure. An incident keeps the policy that it opened with."""

    profile: Annotated[Name, Meta(description="The shipped profile that the other settings start from.")] = "default"

    par_interval_s: Annotated[SecondsOrOff, Meta(description="Time between timed PARs; 0 for none.")] = 900
    par_on_incident_clock: Annotated[
        bool, Meta(description="Timed PARs keep to the incident clock, and no other PAR resets the timer.")
    ] = False
    par_on_all_clear: Annotated[bool, Meta(description="The all-clear benchmark opens a PAR.")] = True
    par_on_under_control: Annotated[bool, Meta(description="The under-control benchmark opens a PAR.")] = True
    par_covers: Annotated[Literal["everyone", "hazard_zone"], Meta(description="Whom a PAR of all units calls.")] = (
        "everyone"
    )
    par_by_accountability: Annotated[
        Literal["yes", "no", "on_order"], Meta(description="Whether the accountability officer may start a PAR.")
    ] = "yes"
    first_par_counts_outside: Annotated[
        bool, Meta(description="The first PAR asks each unit for its total and for the number outside.")
    ] = False
    radio_attempts: Annotated[Count, Meta(description="Unanswered calls before a unit is not responding.")] = 2
    answer_s: Annotated[Seconds, Meta(description="How long one radio call waits for its answer.")] = 60
    unit_missing_s: Annotated[Seconds, Meta(description="From not responding to missing.")] = 60
    par_overdue_s: Annotated[Seconds, Meta(description="How long a PAR may stay open.")] = 180
    duration_check_s: Annotated[
        SecondsOrOff, Meta(description="Time between duration checks to dispatch; 0 for none.")
    ] = 600
    duration_check_with_par: Annotated[bool, Meta(description="Each PAR also sends a duration check.")] = False

    min_crew_size: Annotated[Count, Meta(description="The fewest members who may be inside together.")] = 2
    min_rescue_team_size: Annotated[Count, Meta(description="The fewest members who make a rescue team.")] = 2
    transit_s: Annotated[Seconds, Meta(description="How long a move between divisions may stay unconfirmed.")] = 300
    role_unfilled_s: Annotated[
        Seconds, Meta(description="How long an incident may run without an accountability officer.")
    ] = 600
    accountability_officer_kinds: Annotated[
        list[Name], Meta(max_length=50, description="Kinds of incident that need an accountability officer.")
    ] = field(
        default_factory=lambda: [
            "working_fire", "structure_fire", "mutual_aid", "hazmat", "disaster", "mass_casualty", "technical_rescue",
        ]
    )  # fmt: skip
    rehab_after_short_cylinders: Annotated[Count, Meta(description="30-minute cylinders before rehab is due.")] = 2
    rehab_after_long_cylinders: Annotated[Count, Meta(description="Longer cylinders before rehab is due.")] = 1
    cylinder_used_s: Annotated[
        Seconds, Meta(description="Time on air after which a cylinder counts towards rehab even if not changed.")
    ] = 600
    evacuation_confirm_s: Annotated[Seconds, Meta(description="How long an evacuation may stay unconfirmed.")] = 30
    escalate_s: Annotated[
        Seconds, Meta(description="How long an urgent or emergency alert waits for acknowledgement, each time.")
    ] = 30

    rescue_team_name: Annotated[Name, Meta(description="What the rescue team is called.")] = "RIT"
    division_name: Annotated[Name, Meta(description="What a division is called.")] = "Division"
    shows_levels: Annotated[bool, Meta(description="The board shows the accountability level, I to III.")] = False
    tag_colours: Annotated[dict[TagHolder, Colour], Meta(description="Name tag colours.")] = field(
        default_factory=lambda: {"officer": "white", "firefighter": "yellow", "ems": "blue"}
    )
    passport_colours: Annotated[
        dict[UnitKind, Colour],
        Meta(description="Passport colours."),
    ] = field(
        default_factory=lambda: {
            "engine": "red", "ladder": "black", "medic": "blue", "rescue": "green", "support": "orange",
        }
    )  # fmt: skip
    unit_aliases: Annotated[
        dict[Name, Name], Meta(max_length=500, description="Other names for a unit or a prefix, and what each means.")
    ] = {}

    default_cylinder: Annotated[CylinderName, Meta(description="The cylinder assumed when none is named.")] = "4500/45"
    cylinders: Annotated[
        dict[CylinderName, CylinderSize],
        Meta(max_length=50, description="Water volume and low-air pressure, added to or replacing the built-in table."),
    ] = {}
    turn_back_fraction: Annotated[Fraction, Meta(description="Share of rated pressure at which to turn back.")] = 0.5
    air_critical_fraction: Annotated[Fraction, Meta(description="Share of rated pressure that is critical.")] = 0.1
    rapid_loss_l_per_min: Annotated[Rate, Meta(description="Air use above this is a leak, not breathing.")] = 300
    estimate_psi_per_min: Annotated[Rate, Meta(description="The fall assumed for a stand-in or an unheard pack.")] = 239
    estimate_l_per_min: Annotated[Rate, Meta(description="The least breathing assumed for an unheard pack.")] = 100
    stand_in_psi: Annotated[Psi, Meta(description="Where a stand-in starts.")] = 4500
    pass_motion_grace_s: Annotated[
        SecondsOrOff, Meta(description="How long a motion PASS alarm is a warning before it is an emergency.")
    ] = 15
    link_lost_s: Annotated[Seconds, Meta(description="How long a pack or a station may be silent.")] = 30
    packs_per_station: Annotated[Count, Meta(description="Packs that one base station carries.")] = 50
    stations_per_incident: Annotated[Count, Meta(description="Base stations allowed without command's order.")] = 2
    packs_per_unit: Annotated[int, Meta(ge=0, le=1000, description="Packs that one unit may have; 0 for no limit.")] = 0
    shift_start_hour: Annotated[int, Meta(ge=0, le=23, description="Local hour at which a shift starts.")] = 8
    shift_hours: Annotated[Literal[8, 12, 24], Meta(description="Hours between base station checks.")] = 24
