"""What happens inside a person: a table of states and timed branches."""

from epitrace.model.diseases import covid, simple
from epitrace.model.diseases.table import Disease

__all__ = ["Disease", "covid", "simple"]
