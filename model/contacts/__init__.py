"""When people meet, and the risk. Importing a kind here makes it known to scenarios."""

from epitrace.model.contacts import daily, poisson, recorded, rounds
from epitrace.model.contacts.process import ContactProcess

__all__ = ["ContactProcess", "daily", "poisson", "recorded", "rounds"]
