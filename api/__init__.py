"""epitrace: what does a contact-tracing policy buy, and what does it cost, on this network?

>>> import epitrace
>>> results = epitrace.run("tti", runs=200)
>>> results.summary

The names below are the public interface. Each is imported when it is first used,
because Mesa, pandas and seaborn take seconds to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epitrace.agents.person import Person as Person
    from epitrace.agents.phase import Phase as Phase
    from epitrace.batch.replicates import run as run
    from epitrace.batch.results import Results as Results
    from epitrace.model.engines import simulate as simulate
    from epitrace.model.epidemic import EpidemicModel as EpidemicModel
    from epitrace.model.errors import InputError as InputError
    from epitrace.model.errors import ScenarioWarning as ScenarioWarning
    from epitrace.model.outbreak import Outbreak as Outbreak
    from epitrace.model.scenario import Scenario as Scenario

_HOMES = {
    "agents.person": ["Person"],
    "agents.phase": ["Phase"],
    "batch.replicates": ["run"],
    "batch.results": ["Results"],
    "model.durations": ["Duration"],
    "model.engines": ["simulate"],
    "model.epidemic": ["EpidemicModel"],
    "model.errors": ["InputError", "ScenarioWarning"],
    "model.options": ["option"],
    "model.outbreak": ["Outbreak"],
    "model.policies": [
        "Detection",
        "Distancing",
        "Growth",
        "Isolation",
        "Policy",
        "Precautions",
        "RemoteSchool",
        "Screening",
        "Testing",
        "Tracing",
        "Treatment",
        "Vaccination",
    ],
    "model.policies.tracing.department": ["Department"],
    "model.policies.tracing.what": ["What"],
    "model.policies.tracing.when": ["When"],
    "model.policies.tracing.whom": ["Whom"],
    "model.scenario": ["Scenario"],
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names}

__all__ = list(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib.metadata import version

        return version("epitrace")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'epitrace' has no attribute '{name}'")
    return getattr(import_module(f"epitrace.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
