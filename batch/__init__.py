"""Many runs: replicates, statistics, stored results and figures."""
