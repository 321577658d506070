"""Reading users' files as they were saved: tables, networks and time-stamped contacts."""
