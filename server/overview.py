"""What the page shows that changes only when the choices do."""

from functools import cache
from typing import Any

from epitrace.model import checks
from epitrace.model.epidemic import EpidemicModel
from epitrace.model.overrides import flatten
from epitrace.model.policies import Policy, Tracing
from epitrace.model.scenario import Scenario
from epitrace.model.scenario_files import plain_arm, preset_names, read
from epitrace.server.choices import Choices
from epitrace.server.controls import as_text
from epitrace.server.frames import role_of
from epitrace.server.lockstep import Lockstep
from epitrace.server.sentences import in_words


@cache
def presets() -> dict[str, str]:
    return {name: read(name).get("description", "") for name in preset_names()}


def overview(choices: Choices, lockstep: Lockstep) -> dict[str, Any]:
    scenario = choices.scenario
    return {
        "description": scenario.description,
        "arm_names": scenario.arm_names,
        "run_seed": str(choices.run_seed),  # JavaScript would round a large number
        "start_date": scenario.start_date and scenario.start_date.isoformat(),
        "arms": [arm_overview(scenario, name, model) for name, model in lockstep.models.items()],
        "policies_to_add": [kind for kind in Policy.kinds if kind not in scenario.policies],
        "idle_policies": [
            name
            for name in scenario.policies
            if not any(name in model.policies for model in lockstep.models.values())
        ],
        "doubts": doubts(lockstep),
        "network_notes": list(next(iter(lockstep.models.values())).network.notes),
    }


def arm_overview(scenario: Scenario, name: str, model: EpidemicModel) -> dict[str, Any]:
    states = model.settings.disease.all_states.values()
    return {
        "name": name,
        "summary": summary(scenario, name),
        "people": model.network.people,
        "links": model.network.links,
        "days": model.settings.days,
        "states": [{"name": in_words(state.name), "role": role_of(state)} for state in states],
        "has_queues": any(
            isinstance(policy, Tracing) and policy.department is not None
            for policy in model.policies.values()
        ),
    }


def summary(scenario: Scenario, arm: str) -> str:
    """The values that the arm changes, and its policies."""
    changes = [
        in_words(f"{key.removeprefix('policies.').replace('.', ' ')}: {in_brief(value)}")
        for key, value in flatten(plain_arm(scenario.arms.get(arm, {})))
        if not key.endswith(".enabled")
    ]
    policies = [name for name, policy in scenario.for_arm(arm).policies.items() if policy.enabled]
    return " · ".join([*changes, in_words(" + ".join(policies)) or "no policy"])


def in_brief(value: Any) -> str:
    return ", ".join(map(as_text, value)) if isinstance(value, list) else as_text(value)


def doubts(lockstep: Lockstep) -> list[str]:
    arms_by_doubt: dict[str, list[str]] = {}
    for name, model in lockstep.models.items():
        for doubt in checks.doubts_about(model.settings, model.network):
            arms_by_doubt.setdefault(doubt, []).append(name)
    return [f"In {' and '.join(arms)}, {doubt}" for doubt, arms in arms_by_doubt.items()]
