"""Read the hydrants and the areas that a study of a model takes."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...catalogue import REVIEW
from ...files import InputOrigin
from ...hydraulics.limits import Limits
from ...language import N_, tr
from ...layers.areas import AreaLayer, parse_area_type, read_areas
from ...layers.ground_levels import with_ground_in_metres
from ...layers.hydrants import HydrantSet, align_hydrants, hydrants_at_nodes, read_hydrants
from ...standards.formatting import doubtful_threshold_notes
from ...standards.standard import AreaType
from .analysis.journal import Journal
from .option_groups import HydrantOptions
from .scenario import Scenario


@dataclass(frozen=True, eq=False)
class StudyInputs:
    """A scenario with its hydrants and areas, in the model's coordinates."""

    scenario: Scenario
    options: HydrantOptions
    hydrants: HydrantSet
    areas: AreaLayer | None = None
    #: The area type that the user gave for hydrants without one.
    default_area: AreaType | None = None
    journal: Journal = field(default_factory=lambda: Journal(None))

    @property
    def limits(self) -> Limits:
        """The limits that a draw must keep within."""
        standard = self.scenario.standard
        return Limits(
            min_pressure_m=standard.limits["min_pressure"].value,
            system_pressure_m=standard.limit("system_pressure"),
            max_velocity_ms=standard.limit("max_velocity"),
            max_flow_lps=self.options.max_flow_lps,
        )

    @property
    def origins(self) -> dict[str, InputOrigin | None]:
        """The files that were read, for ``run.json``."""
        return {"hydrants": self.hydrants.origin, "areas": self.areas.origin if self.areas else None}

    @property
    def warnings(self) -> list[str]:
        """What the readers of the standard, the register and the areas found doubtful."""
        about_areas = self.areas.notes if self.areas else ()
        notes = [*doubtful_threshold_notes(self.scenario.standard), *self.hydrants.notes, *about_areas]
        if (origin := self.hydrants.origin) and origin.selection:
            text = N_(
                "Only a selection of {layer} was used: {count} of {total}. The others are not counted at all."
            )
            notes.append(tr(text, layer=origin.name, count=origin.selection[0], total=origin.selection[1]))
        return notes

    def recorded_settings(self) -> dict[str, Any]:
        """Return the settings for ``run.json``, from which a later study can repeat these inputs."""
        return {
            "max_flow_lps": self.options.max_flow_lps,
            "snap_tolerance_m": self.options.snap_tolerance_m,
            "lateral": asdict(self.options.default_lateral),
            "workers": self.scenario.options.workers,
            "area_type": self.default_area and self.default_area.name,
            "hydrants": self.hydrants.read_settings,
            "areas": self.areas.read_settings if self.areas else None,
            "resumed_answers": self.journal.recalled,
        }


def read_inputs(scenario: Scenario, options: HydrantOptions, out: Path | None) -> StudyInputs:
    """Read the hydrants, the areas, and what a stopped run left in the result folder ``out``."""
    standard, layout = scenario.standard, scenario.layout
    default_area, areas = None, None
    if options.area_type is not None:
        default_area = parse_area_type(standard, options.area_type, REVIEW["area_type"].in_errors)
    if register := options.hydrants:
        headings = {
            "id": options.id_field,
            "node": options.node_field,
            "area": options.area_field,
            "ground": options.ground_field,
        }
        hydrants = read_hydrants(
            register.source, standard, headings, in_service=options.in_service, **register.reader_arguments
        )
        hydrants = align_hydrants(hydrants, layout, options.snap_tolerance_m)
        hydrants = with_ground_in_metres(hydrants, layout, options.snap_tolerance_m)
    else:
        hydrants = hydrants_at_nodes(layout, options.nodes)
    if file := options.areas:
        areas = read_areas(
            file.source, standard, layout, hydrants.crs, field=options.areas_field, **file.reader_arguments
        )
    return StudyInputs(scenario, options, hydrants, areas, default_area, Journal(out))
