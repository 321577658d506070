"""What the app says of events and of people."""

from app_sessions import CHAIN, Visitor, text_of, texts_of

from epitrace.server.coming import what_will_happen
from epitrace.server.lockstep import log_of


def test_the_last_and_the_next_events():
    traced = Visitor(CHAIN).go_to_day(3)["frame"]["arms"][1]
    assert texts_of(traced["last"]) == [
        "day 0: 0 is infected from outside",
        "day 1.50: 0 becomes infectious",
        "day 2: 0 infects 1",
        "day 2.50: 0 is found; goes into isolation; 1 contact to trace",
        "day 3: 1 is reached, as a contact of 0; goes into quarantine",
    ]
    assert texts_of(traced["next"]) == [
        "day 3.50: 1 becomes infectious",
        "day 5.50: 0 recovers",
        "day 10: 1 comes to the end of quarantine",
        "day 12.50: 0 comes to the end of isolation",
    ]
    day_later = texts_of(Visitor(CHAIN).go_to_day(4)["frame"]["arms"][1]["next"])
    assert "day 5: 1 would meet others, but is in quarantine" in day_later


def test_a_person_in_each_arm():
    visitor = Visitor(CHAIN)
    visitor.go_to_day(4)
    free, traced = visitor.ask("select", person=1)["person"]
    assert list(map(text_of, free["facts"]))[:2] == ["Infected by 0 on day 2.", "Has infected 2."]
    assert list(map(text_of, traced["facts"])) == [
        "Infected by 0 on day 2.",
        "Has infected nobody.",
        "Not found by the health service.",
        "In quarantine from day 3 until day 10, as a contact of 0.",
    ]
    history = ["day 3: met 2", "day 2: met 0 and 2", "day 1: met 0 and 2"]
    assert texts_of(traced["history"]) == history
    assert texts_of(free["history"]) == ["day 4: met 2", *history]
    assert "day 4.50: 1 comes forward" in texts_of(traced["scheduled"])


def test_with_rounds_the_history_has_the_meeting_that_someone_else_held():
    visitor = Visitor({**CHAIN, "contacts": {"kind": "rounds", "interval": 0.75, "probability": 1}})
    visitor.go_to_day(3)
    assert texts_of(visitor.ask("select", person=1)["person"][0]["history"]) == ["day 2.25: met 0"]


def test_isolating_at_symptoms_is_not_put_down_to_being_found_that_day():
    policies = {"detection": {}, "isolation": {"after": "symptoms", "duration": 5}}
    visitor = Visitor({**CHAIN, "policies": policies, "arms": {}})
    visitor.go_to_day(2)
    order = text_of(visitor.ask("select", person=0)["person"][0]["facts"][-1])
    assert order == "In isolation from day 1.50 until day 6.50, because of symptoms."


def test_the_cured_have_nothing_scheduled():
    visitor = Visitor(
        {**CHAIN, "policies": {"detection": {"delay": 1}, "treatment": {}}, "arms": {}}
    )
    visitor.go_to_day(3)
    assert visitor.models["base"].scheduler.upcoming(person=0)
    assert visitor.ask("select", person=0)["person"][0]["scheduled"] == []


def test_with_poisson_contacts_exactly_the_announced_events_do_something():
    values = {"network.n": 80, "days": 30, "seeding.count": 5}
    model = Visitor("screening", arms=["trace"], values=values).models["trace"]
    tally = []
    while model.running:
        if model.scheduler.next_time > model.day + 1:
            model.step()
            continue
        entries = len(log_of(model))
        announced = what_will_happen(model, model.scheduler.upcoming(1)[0]) is not None
        event = model.step_event()
        assert announced == (len(log_of(model)) > entries), event
        tally.append((event.name, announced))
    assert {("transmit", True), ("transmit", False), ("check", False)} <= set(tally)
