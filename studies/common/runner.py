"""Run a study: choose the language, parse the options, call its stages, and write the result."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ...catalogue.parameters import BASEMAP
from ...errors import input_error
from ...language import LANGUAGES, current, use_language
from ...reports.webmap import parse_basemap
from .option_groups import MapOptions
from .options import Arguments, StudyOptions, check_presence, parse_options
from .result import Result

AnyResult = TypeVar("AnyResult", bound=Result)
AnyOptions = TypeVar("AnyOptions", bound=StudyOptions)


def run_study(
    result_class: type[AnyResult],
    options_class: type[AnyOptions],
    stages: Callable[[AnyOptions], AnyResult],
    arguments: Arguments,
) -> AnyResult:
    """Run a study for its public function, whose ``arguments`` go no further than this.

    The result folder is checked before ``stages`` is called, so that a long run is not lost to a bad one.
    """
    study, language = result_class._study, arguments["lang"]
    if language is not None and language not in LANGUAGES:
        raise input_error("“{value}” is not a language. Use en or sv.", value=language)
    with use_language(language or current()):
        check_presence(study, arguments)
        map_options = parse_options(MapOptions, study, arguments)
        basemap = parse_basemap(map_options.basemap, map_options.basemap_credit, BASEMAP.in_errors)
        options = parse_options(options_class, study, arguments)
        if options.out is not None:
            files = (arguments[parameter.name] for parameter in study.parameters if parameter.is_file)
            result_class._check_destination(options.out, files)
        result = replace(stages(options), _basemap=basemap)._with_letterhead(options.letterhead)
    if options.out is not None:
        result.write(options.out)
    return result
