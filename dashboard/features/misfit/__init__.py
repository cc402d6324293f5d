"""Misfit: models against observations, as a scoreboard and as residuals."""
