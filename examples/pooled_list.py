"""A tracing policy of one's own: all cases share one contact list.

In the program behind the published `tti` figures, a detection traces everyone whom anyone has
met since the last detection. That makes tracing look far stronger than the paper's text implies.
"""

import epitrace


class PooledList(epitrace.Whom):
    def on_start(self):
        self.emptied_at = 0.0

    def contacts(self, person, since, until):
        pooled = [met for anyone in self.model.people for met in anyone.people_met(self.emptied_at)]
        self.emptied_at = self.model.now
        return pooled


scenario = epitrace.Scenario.load("tti").with_arm("pooled", {"policies.tracing.whom": PooledList()})

if __name__ == "__main__":
    print(epitrace.run(scenario, arms=["none", "trace", "pooled"], runs=30))
