"""What the learners share: networks, game trees, solvers, policy files and their players."""
