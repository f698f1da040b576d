"""The learners, beside their published figures."""
