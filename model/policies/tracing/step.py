"""What the three steps of contact tracing have in common."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from epitrace.model.policies.tracing.tracing import Tracing


class Step:
    """`self.tracing` holds the options and the verbs of a policy; `self.model` is the run."""

    def join(self, tracing: "Tracing") -> None:
        self.tracing = tracing
        self.model = tracing.model
        self.on_start()

    def on_start(self) -> None:
        """The run is about to begin. Set up whatever is to be remembered here."""
