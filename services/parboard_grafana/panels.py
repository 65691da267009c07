"""How every wallboard looks. Purple is kept for "no data", and is what a panel shows until a figure says otherwise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from grafana_foundation_sdk.builders import bargauge, common, dashboard, prometheus, stat, statetimeline, timeseries
from grafana_foundation_sdk.models import common as style
from grafana_foundation_sdk.models import dashboard as model
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

DATA_SOURCE_UID = "parboard-prometheus"
DATA_SOURCE = style.DataSourceRef("prometheus", DATA_SOURCE_UID)
NO_DATA = "NO DATA"
UNKNOWN, DANGER, WARNING, CAUTION, WELL, NEUTRAL, DRILL = (
    "purple", "red", "orange", "yellow", "green", "#4a5568", "blue",
)  # fmt: skip
NONE = -1  # what a query gives for "known, and there is none", where 0 would be a reading

Panel = stat.Panel | bargauge.Panel | timeseries.Panel | statetimeline.Panel
AnyPanel = TypeVar("AnyPanel", stat.Panel, bargauge.Panel, timeseries.Panel, statetimeline.Panel)
Steps = Sequence[tuple[float, str]]
Words = Mapping[int, tuple[str, str]]


@dataclass(frozen=True)
class Query:
    """`legend` is text, which may end in one `{{label}}`. On a chart, a colour marks a dashed threshold line."""

    expr: str
    legend: str = ""
    colour: str | None = None


def tiles(
    title: str, *queries: Query, steps: Steps = ((0, NEUTRAL),), words: Words | None = None, unit: str = "none"
) -> stat.Panel:
    """One coloured tile for each series. With no fixed text size, Grafana makes the figure fill its tile."""
    named = any(query.legend for query in queries)
    return (
        _panel(stat.Panel(), title, queries, steps, words, instant=True)
        .unit(unit)
        .decimals(0)
        .reduce_options(_latest())
        .color_mode(style.BigValueColorMode.BACKGROUND_SOLID)
        .graph_mode(style.BigValueGraphMode.NONE)
        .justify_mode(style.BigValueJustifyMode.CENTER)
        .text_mode(style.BigValueTextMode.VALUE_AND_NAME if named else style.BigValueTextMode.VALUE)
        .orientation(style.VizOrientation.AUTO)
    )


def gauges(title: str, *queries: Query, words: Words) -> bargauge.Panel:
    return (
        _panel(bargauge.Panel(), title, queries, (), words, instant=True)
        .unit("percent")
        .decimals(0)
        .min(0)
        .max(100)
        # Without a display name Grafana hides the name of a lone bar.
        .display_name("${__field.name}")
        .reduce_options(_latest())
        .display_mode(style.BarGaugeDisplayMode.BASIC)
        .orientation(style.VizOrientation.HORIZONTAL)
        .text(common.VizTextDisplayOptions().title_size(22).value_size(32))
    )


def curves(title: str, *queries: Query, unit: str) -> timeseries.Panel:
    return (
        _panel(timeseries.Panel(), title, queries, (), None, instant=False)
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.PALETTE_CLASSIC))
        .unit(unit)
        .min(0)
        .line_width(3)
        .span_nulls(False)
        .legend(_legend(shown=True))
    )


def timeline(title: str, *queries: Query, words: Words) -> statetimeline.Panel:
    return (
        _panel(statetimeline.Panel(), title, queries, (), words, instant=False)
        # Under the thresholds scheme a timeline labels its bands with ranges and ignores the words.
        .color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.FIXED).fixed_color(UNKNOWN))
        .fill_opacity(100)
        .span_nulls(False)
        .legend(_legend(shown=False))
    )


def variable(name: str, query: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(name)
        .label(name.capitalize())
        .datasource(DATA_SOURCE)
        .query(query)
        .refresh(model.VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(model.VariableSort.ALPHABETICAL_ASC)
    )


def wallboard(uid: str, title: str, *rows: tuple[int, Sequence[tuple[int, Panel]]]) -> dashboard.Dashboard:
    """A row is its height, then each panel after its width. Heights add up to 26 at most, to fit 1080 lines."""
    board = dashboard.Dashboard(title).uid(uid).tags(["parboard"]).readonly().refresh("5s").time("now-30m", "now")
    placed = [(height, width, panel) for height, panels in rows for width, panel in panels]
    for number, (height, width, panel) in enumerate(placed, 1):
        board.with_panel(panel.id(number).height(height).span(width))
    return board


def _panel(
    panel: AnyPanel, title: str, queries: Sequence[Query], steps: Steps, words: Words | None, *, instant: bool
) -> AnyPanel:
    mappings: list[model.ValueMap | model.RangeMap | model.RegexMap | model.SpecialValueMap] = [
        model.SpecialValueMap(
            model.DashboardSpecialValueMapOptions(
                model.SpecialValueMatch.NULL_AND_NAN, model.ValueMappingResult(NO_DATA, UNKNOWN)
            )
        )
    ]
    if words:
        mappings.append(model.ValueMap({str(value): model.ValueMappingResult(*said) for value, said in words.items()}))
    colours = [model.Threshold(None, UNKNOWN), *(model.Threshold(*step) for step in steps)]
    panel.title(title).datasource(DATA_SOURCE).no_value(NO_DATA).mappings(mappings)
    panel.thresholds(dashboard.ThresholdsConfig().mode(model.ThresholdsMode.ABSOLUTE).steps(colours))
    panel.color_scheme(dashboard.FieldColor().mode(model.FieldColorModeId.THRESHOLDS))
    if instant and any(query.colour for query in queries):
        _colour_by_query(panel, queries)
        return panel
    for index, query in enumerate(queries):
        target = prometheus.Dataquery().ref_id(chr(ord("A") + index)).expr(query.expr)
        target.legend_format(query.legend or title)
        # An instant query goes blank with its source, where a range would keep showing the last good figure.
        panel.with_target(target.instant() if instant else target.range())
        if query.colour:
            panel.with_override(
                model.MatcherConfig("byNames", {"mode": "include", "names": [query.legend]}),
                [
                    model.DynamicConfigValue("color", {"mode": "fixed", "fixedColor": query.colour}),
                    model.DynamicConfigValue("custom.lineStyle", {"fill": "dash", "dash": [10, 10]}),
                ],
            )
    return panel


def _colour_by_query(panel: Panel, queries: Sequence[Query]) -> None:
    """Asks for one table, in which each row has its own name and colour, and turns each row into a tile or a bar."""
    rows = []
    for query in queries:
        prefix, _, label = query.legend.removesuffix("}}").partition("{{")
        named = f'label_replace({query.expr}, "tile", "{prefix}$1", "{label}", "(?s)(.*)")'
        rows.append(f'label_replace({named}, "color", "{query.colour or NEUTRAL}", "", "")')
    panel.with_target(
        prometheus.Dataquery().ref_id("A").expr(" or ".join(rows)).instant().format(PromQueryFormat.TABLE)
    )
    roles = {"tile": "field.name", "color": "color", "Value": "field.value"}
    mappings = [{"fieldName": column, "handlerKey": role} for column, role in roles.items()]
    only_these = {"include": {"names": list(roles)}}
    panel.with_transformation(model.DataTransformerConfig(id_val="filterFieldsByName", options=only_these))
    panel.with_transformation(model.DataTransformerConfig(id_val="rowsToFields", options={"mappings": mappings}))


def _latest() -> common.ReduceDataOptions:
    return common.ReduceDataOptions().calcs(["last"]).values(False)


def _legend(*, shown: bool) -> common.VizLegendOptions:
    legend = common.VizLegendOptions().show_legend(shown).display_mode(style.LegendDisplayMode.LIST)
    return legend.placement(style.LegendPlacement.BOTTOM)
